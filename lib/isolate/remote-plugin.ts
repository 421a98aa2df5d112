import type { Signature } from '../call/typing';
import {
  checkFunction,
  checkInteger,
  checkOptions,
  checkRecord,
  checkString,
} from '../support/validate';
import { invalidState } from '../support/messages';
import { remoteChannels } from '../support/remote-channel';
import type { LibraryPath } from '../module/resolve';
import { checkRequest, type PluginOptions } from '../plugin/request';
import { isType, type TypeRef } from '../gobject/type/gtype';
import type { LinkOptions } from './child-link';
import { criticalObserver, type CriticalReport } from './criticals';
import type { PluginExitError } from './exit-error';
import { remoteFunction } from './remote-function';
import { MemberChannel } from './remote-members';
import type { RemoteObject } from './remote-object';
import { Session } from './session';
import type { RemoteFunction } from './typing';

/** Options of `spawnPlugin()`. */
export interface SpawnOptions extends PluginOptions {
  /**
   * How many milliseconds the load and each call may take, or `Infinity`. After that time the child
   * is ended, and the call rejects with `ERR_PLUGIN_TIMEOUT`. The default is 30,000.
   */
  readonly timeout?: number;
  /** Variables to add to the child's environment. `undefined` removes one. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** Receives what the plugin prints. Without it, output shows only in a `PluginExitError`. */
  readonly onOutput?: (text: string, stream: 'stdout' | 'stderr') => void;
  /** Is called when the loaded plugin crashes or times out, even if no call is pending. */
  readonly onCrash?: (error: PluginExitError) => void;
  /**
   * Is called with each critical message that the plugin logs, and its backtrace. The call may come
   * after the result of the call that caused the message.
   */
  readonly onCritical?: (report: CriticalReport) => void;
}

interface Facts {
  readonly name: string;
  readonly convention: string;
  readonly types: readonly string[];
}

type Settings = Omit<LinkOptions, 'script' | 'onMessage'>;

const SUBJECT = 'spawnPlugin';
const OWN_OPTIONS = ['timeout', 'env', 'onOutput', 'onCrash', 'onCritical'] as const;
const PLUGIN_OPTIONS = ['entry', 'onConflict', 'global', 'preload', 'searchPath'] as const;

function checkEnvironment(env: unknown): NodeJS.ProcessEnv {
  const given = checkRecord(env ?? {}, `${SUBJECT}, env`);
  for (const [name, value] of Object.entries(given)) {
    checkString(name, `${SUBJECT}, env`);
    if (value !== undefined) checkString(value, `${SUBJECT}, env.${name}`);
  }
  return { ...process.env, ...(given as NodeJS.ProcessEnv) };
}

/** A plugin that runs in a child process. `spawnPlugin()` returns one. */
export class RemotePlugin implements AsyncDisposable {
  /** The library's real path, or the `.plugin` file or folder that was given. */
  readonly path: string;
  readonly #settings: Settings;
  readonly #options: PluginOptions;
  readonly #members = new MemberChannel(() => this.#session);
  #session!: Session;
  #facts!: Facts;
  #restarting: Promise<void> | undefined;
  #isClosed = false;

  private constructor(settings: Settings, options: PluginOptions) {
    this.path = settings.path;
    this.#settings = settings;
    this.#options = options;
    remoteChannels.set(this, this.#members);
  }

  /** Does the work of `spawnPlugin()`. Call that function instead. */
  static async spawn(path: LibraryPath, options?: SpawnOptions): Promise<RemotePlugin> {
    checkOptions(options, SUBJECT, [...OWN_OPTIONS, ...PLUGIN_OPTIONS]);
    const {
      timeout = 30_000,
      env,
      onOutput,
      onCrash,
      onCritical,
      ...pluginOptions
    } = options ?? {};
    if (timeout !== Infinity) checkInteger(timeout, `${SUBJECT}, timeout`, 1, 2 ** 31 - 1);
    if (onOutput !== undefined) checkFunction(onOutput, `${SUBJECT}, onOutput`);
    if (onCrash !== undefined) checkFunction(onCrash, `${SUBJECT}, onCrash`);
    if (onCritical !== undefined) checkFunction(onCritical, `${SUBJECT}, onCritical`);
    const request = checkRequest(path, pluginOptions, SUBJECT);
    const remote = new RemotePlugin(
      {
        path: request.path,
        timeout,
        env: checkEnvironment(env),
        remedy: 'Its objects are gone; restart() or spawnPlugin() starts a new one.',
        onOutput,
        onDeath: onCrash,
        onLogStack: onCritical && criticalObserver(onCritical),
        preload: request.preload,
      },
      { ...pluginOptions, preload: request.preload, searchPath: request.searchPath },
    );
    await remote.#start();
    return remote;
  }

  /** The plugin's name, as `Plugin.name` gives it. */
  get name(): string {
    return this.#facts.name;
  }

  /** The name of the convention (the way of starting a plugin) that was detected. */
  get convention(): string {
    return this.#facts.convention;
  }

  /** The names of the types that the plugin registered while it loaded. */
  get types(): string[] {
    return [...this.#facts.types];
  }

  /** Whether the child process is running. It is `false` after a crash, a timeout or `close()`. */
  get isRunning(): boolean {
    return this.#session.link.isRunning;
  }

  /** The process id of the child, or `null` while no child is running. */
  get pid(): number | null {
    return this.isRunning ? (this.#session.link.pid ?? null) : null;
  }

  /**
   * Creates an object in the child. It rejects with the errors that `GType.create()` throws, or
   * with a `PluginExitError` if the child dies.
   */
  async create(type: TypeRef, properties?: Record<string, unknown>): Promise<RemoteObject> {
    const name = isType(type) ? type.name : checkString(type, 'create');
    const subject = `the creation of a ${name}`;
    const wire = this.#session.pack(properties, `${name}.create`);
    return this.#session.request('create', [name, wire], { subject });
  }

  /**
   * Returns a function that calls a C function in the child. The arguments are those of
   * `GModule.func()`. The function keeps working after `restart()`.
   */
  func<const S extends Signature = Record<never, never>>(
    symbol: string,
    signature?: S,
  ): RemoteFunction<S> {
    return remoteFunction(() => this.#session, symbol, signature);
  }

  /**
   * Ends the child if it is running, and loads the current file in a new child. Objects of the old
   * child can no longer be used.
   *
   * @throws {HostError} `ERR_INVALID_STATE` (as a rejection) after `close()`.
   */
  restart(): Promise<void> {
    if (this.#isClosed) return Promise.reject(invalidState(this.#closedMessage()));
    return (this.#restarting ??= this.#replaceChild().finally(
      () => (this.#restarting = undefined),
    ));
  }

  /**
   * Ends the child and rejects the pending calls. The promise resolves when the child has ended.
   */
  async close(): Promise<void> {
    this.#isClosed = true;
    const restarting = this.#restarting?.catch(() => {});
    await Promise.all([this.#session.link.close(this.#closedMessage()), restarting]);
  }

  /** Calls `close()` at the end of an `await using` block. */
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
    const { link } = (this.#session = new Session(
      { ...this.#settings, onDeath, after },
      this.#members,
    ));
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
