import type { Signature } from '../call/typing';
import {
  checkFunction,
  checkInteger,
  checkOptions,
  checkRecord,
  checkString,
} from '../support/validate';
import { invalidState } from '../support/messages';
import type { LibraryPath } from '../module/resolve';
import { checkRequest, type PluginOptions } from '../plugin/request';
import { isType, type TypeRef } from '../gobject/type/gtype';
import type { LinkOptions, PluginExitError } from './child-link';
import { remoteFunction } from './remote-function';
import type { RemoteObject } from './remote-object';
import { Session } from './session';
import type { RemoteFunction } from './typing';

export interface SpawnOptions extends PluginOptions {
  /** Milliseconds that the load and each call may take, or `Infinity`. Default: 30,000. */
  readonly timeout?: number;
  /** Variables to add to the child's environment. `undefined` removes one. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** Gets what the plugin prints, which otherwise shows only in the error after its death. */
  readonly onOutput?: (text: string, stream: 'stdout' | 'stderr') => void;
  /** Called when the loaded plugin crashes or overruns, whether or not a call is pending. */
  readonly onCrash?: (error: PluginExitError) => void;
}

interface Facts {
  readonly name: string;
  readonly convention: string;
  readonly types: readonly string[];
}

type Settings = Omit<LinkOptions, 'script' | 'onMessage'>;

const SUBJECT = 'spawnPlugin';
const OWN_OPTIONS = ['timeout', 'env', 'onOutput', 'onCrash'] as const;
const PLUGIN_OPTIONS = ['entry', 'onConflict', 'global', 'preload', 'searchPath'] as const;

function checkEnvironment(env: unknown): NodeJS.ProcessEnv {
  const given = checkRecord(env ?? {}, `${SUBJECT}, env`);
  for (const [name, value] of Object.entries(given)) {
    checkString(name, `${SUBJECT}, env`);
    if (value !== undefined) checkString(value, `${SUBJECT}, env.${name}`);
  }
  return { ...process.env, ...(given as NodeJS.ProcessEnv) };
}

/** A plugin that runs in a child process. */
export class RemotePlugin implements AsyncDisposable {
  /** The library's real path, or the `.plugin` file or folder that was given. */
  readonly path: string;
  readonly #settings: Settings;
  readonly #options: PluginOptions;
  #session!: Session;
  #facts!: Facts;
  #restarting: Promise<void> | undefined;
  #isClosed = false;

  private constructor(settings: Settings, options: PluginOptions) {
    this.path = settings.path;
    this.#settings = settings;
    this.#options = options;
  }

  /** Use `spawnPlugin`. */
  static async spawn(path: LibraryPath, options?: SpawnOptions): Promise<RemotePlugin> {
    checkOptions(options, SUBJECT, [...OWN_OPTIONS, ...PLUGIN_OPTIONS]);
    const { timeout = 30_000, env, onOutput, onCrash, ...pluginOptions } = options ?? {};
    if (timeout !== Infinity) checkInteger(timeout, `${SUBJECT}, timeout`, 1, 2 ** 31 - 1);
    if (onOutput !== undefined) checkFunction(onOutput, `${SUBJECT}, onOutput`);
    if (onCrash !== undefined) checkFunction(onCrash, `${SUBJECT}, onCrash`);
    const request = checkRequest(path, pluginOptions, SUBJECT);
    const remote = new RemotePlugin(
      {
        path: request.path,
        timeout,
        env: checkEnvironment(env),
        remedy: 'Its objects are gone; restart() or spawnPlugin() starts a new one.',
        onOutput,
        onDeath: onCrash,
      },
      { ...pluginOptions, preload: request.preload, searchPath: request.searchPath },
    );
    await remote.#start();
    return remote;
  }

  get name(): string {
    return this.#facts.name;
  }

  get convention(): string {
    return this.#facts.convention;
  }

  /** The names of the types that it registered while it loaded. */
  get types(): string[] {
    return [...this.#facts.types];
  }

  get isRunning(): boolean {
    return this.#session.link.isRunning;
  }

  /** Null while no child is running. */
  get pid(): number | null {
    return this.isRunning ? (this.#session.link.pid ?? null) : null;
  }

  async create(type: TypeRef, properties?: Record<string, unknown>): Promise<RemoteObject> {
    const name = isType(type) ? type.name : checkString(type, 'create');
    const subject = `the creation of a ${name}`;
    const wire = this.#session.pack(properties, `${name}.create`);
    return this.#session.request('create', [name, wire], { subject });
  }

  /** The function goes on working after `restart()`. */
  func<const S extends Signature = Record<never, never>>(
    symbol: string,
    signature?: S,
  ): RemoteFunction<S> {
    return remoteFunction(() => this.#session, symbol, signature);
  }

  /** Ends the child, if it still runs, and loads what is in the file now in a new one. */
  restart(): Promise<void> {
    if (this.#isClosed) return Promise.reject(invalidState(this.#closedMessage()));
    return (this.#restarting ??= this.#replaceChild().finally(
      () => (this.#restarting = undefined),
    ));
  }

  /** Rejects the pending calls, and resolves once the child has ended. */
  async close(): Promise<void> {
    this.#isClosed = true;
    const restarting = this.#restarting?.catch(() => {});
    await Promise.all([this.#session.link.close(this.#closedMessage()), restarting]);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #closedMessage(): string {
    return `The spawned plugin ${this.path} has been closed. Call spawnPlugin again.`;
  }

  async #replaceChild(): Promise<void> {
    const reason = `${this.path} has been restarted, which ends its calls and objects. Make new ones.`;
    // The old child may hold what the new one needs, such as a port or a lock.
    await this.#start(this.#session.link.close(reason));
  }

  /** Calls that are made meanwhile wait in line behind the load. */
  async #start(after?: Promise<void>): Promise<void> {
    let isLoaded = false;
    const onDeath = (error: PluginExitError): void => {
      if (isLoaded) this.#settings.onDeath?.(error);
    };
    const { link } = (this.#session = new Session({ ...this.#settings, onDeath, after }));
    try {
      this.#facts = await link.request('load', [this.path, this.#options], {
        subject: 'its load',
        fromNative: (facts) => ((isLoaded = true), facts as Facts),
      });
    } catch (error) {
      const reason = `${this.path} is not loaded: ${(error as Error).message}`;
      await Promise.all([link.close(this.#isClosed ? this.#closedMessage() : reason), after]);
      throw error;
    }
  }
}

/** Loads a plugin in a child process, whose crash this process survives. It is no sandbox. */
export function spawnPlugin(path: LibraryPath, options?: SpawnOptions): Promise<RemotePlugin> {
  return RemotePlugin.spawn(path, options);
}
