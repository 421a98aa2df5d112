// The command's side of a probe. It starts a new process whenever the plugin has ended the last one.
import type { HostError } from '../support/errors';
import type { Stack } from '../isolate/backtrace';
import { ChildLink } from '../isolate/child-link';
import { isExitError } from '../isolate/exit-error';
import type { LogMessage } from '../log';
import type { Leftover } from '../native/sections/census';
import type { PluginOptions } from '../plugin';
import { programFile } from '../support/package-files';
import type { LoadRequest, ProbeOperations } from './probe';
import type { ProbeEvent } from './steps';

export interface ProbeSettings {
  readonly timeout: number;
  readonly options: PluginOptions;
  /** Whether the file is a plain library, whose types are those of its `*_get_type` functions. */
  readonly isLibrary?: boolean;
  /** Types of which no instance is to be made. */
  readonly skip?: readonly string[];
}

/** What was being done with the plugin. */
export interface Place {
  readonly type?: string;
  readonly property?: string;
  readonly signal?: string;
  /** Words that can follow "while". */
  readonly step?: string;
  /** Whether the step only made a value for a later step, so that the plugin is not to blame. */
  readonly isPreparation?: boolean;
}

export interface HeardLog extends LogMessage {
  readonly place: Place;
  /** Whether it may come from loading the plugin or a class, which an earlier probe has done too. */
  readonly mayRepeat: boolean;
  /** Where it was logged. The answer is sure only once its probe has ended. */
  readonly stack: () => Stack | undefined;
}

/** With an observer, probes run under the allocator's checks and record the stacks of logs. */
export interface ProbeObserver {
  onLog(log: HeardLog): void;
  /** A source or a handler still points to an instance that has been finalised. */
  onDangling(leftover: Leftover, place: Place): void;
}

type Operation = keyof ProbeOperations;
type Result<Name extends Operation> = Awaited<ReturnType<ProbeOperations[Name]>>;
export type Failed = { readonly error: HostError; readonly place: Place };
export type Attempt<T> = { readonly value: T } | Failed;

// A property that is bound to a setting must not change the user's own.
const ENVIRONMENT = { G_DEBUG: '', GSETTINGS_BACKEND: 'memory' };

// Structured messages pass no log handler, so we read them from what GLib prints.
const PRINTED_LOG = /^(?:\*\* )?\(.*?:\d+\): (?:(\S+)-)?(CRITICAL|WARNING) \*\*: [\d:.]+: (.*)$/gm;
const MAX_PRINTED = 1 << 20;
const MAX_LOG_STACKS = 1000;
const GET_TYPE_STEP = /^calling (\w+)\(\)$/;

/** A stack's report holds only the start of a long message, and GLib prints only the first line as it is. */
const keyOfLog = (message: string): string => /^[ -~]{0,500}/.exec(message)![0];

export class Prober {
  /** For a library: the functions named `*_get_type` that crashed, and are not called again. */
  readonly crashedFunctions = new Map<string, HostError>();
  readonly #path: string;
  readonly #settings: ProbeSettings;
  readonly #observer: ProbeObserver | undefined;
  #link: ChildLink | undefined;
  #place: Place = {};
  #isRepeat = false;
  readonly #heard = new Set<string>();
  #logStacks = new Map<string, Stack>();
  #printed = '';

  constructor(path: string, settings: ProbeSettings, observer?: ProbeObserver) {
    this.#path = path;
    this.#settings = settings;
    this.#observer = observer;
  }

  /** The first operation of the first probe. */
  async load(): Promise<Attempt<Result<'load'>>> {
    for (;;) {
      const loaded = await this.#attempt({}, () => this.#start());
      if ('value' in loaded || !isExitError(loaded.error)) return loaded;
      const name = GET_TYPE_STEP.exec(loaded.place.step ?? '')?.[1];
      if (name === undefined) return loaded;
      this.crashedFunctions.set(name, loaded.error);
    }
  }

  /** `classes` are initialised first if a new process is needed. */
  run<Name extends Operation>(
    place: Place,
    classes: readonly string[],
    operation: Name,
    ...args: Parameters<ProbeOperations[Name]>
  ): Promise<Attempt<Result<Name>>> {
    return this.#attempt<Result<Name>>(place, async (): Promise<Result<Name>> => {
      if (!this.#link) {
        this.#isRepeat = true;
        await this.#start();
        for (const name of classes) await this.#request('describe', [name]);
        this.#isRepeat = false;
      }
      return await this.#request(operation, args);
    });
  }

  /** Ends the present process, and tells where each of its threads was. */
  async takeStacks(): Promise<ReadonlyMap<number, Stack>> {
    const stacks = await this.#link?.stopAndTakeStacks();
    await this.reset();
    return stacks ?? new Map();
  }

  /** Ends the present process, so that the next operation finds the plugin untouched. */
  async reset(): Promise<void> {
    await this.#link?.close();
    this.#link = undefined;
    for (const [, domain = null, name, message = ''] of this.#printed.matchAll(PRINTED_LOG)) {
      const level = name === 'CRITICAL' ? 'critical' : 'warning';
      const isHeard =
        this.#heard.has(message) || [...this.#heard].some((it) => isPrintedAs(it, message));
      if (!isHeard) this.#tell({ domain, level, message }, { type: this.#place.type }, true);
    }
    this.#heard.clear();
    this.#printed = '';
  }

  async #attempt<T>(place: Place, action: () => Promise<T>): Promise<Attempt<T>> {
    this.#place = place;
    try {
      return { value: await action() };
    } catch (error) {
      // The finding about a death has the last output already.
      if (isExitError(error)) this.#printed = '';
      if (isExitError(error) || this.#isRepeat) await this.reset();
      return { error: error as HostError, place: this.#place };
    }
  }

  #start(): Promise<Result<'load'>> {
    const { timeout, options, isLibrary, skip = [] } = this.#settings;
    const stacks = (this.#logStacks = new Map<string, Stack>());
    const onLogStack = ({ message }: LogMessage, stack: Stack): void => {
      const key = keyOfLog(message);
      if (!stacks.has(key) && stacks.size < MAX_LOG_STACKS) stacks.set(key, stack);
    };
    this.#link = new ChildLink({
      script: programFile('check/probe'),
      path: this.#path,
      preload: options.preload?.map(String),
      timeout,
      env: { ...process.env, ...ENVIRONMENT },
      remedy: '',
      ...(this.#observer && { isStrict: true, onLogStack }),
      onMessage: (event) => this.#hear(event as ProbeEvent),
      onOutput: (text, stream) => {
        if (stream === 'stderr' && this.#printed.length < MAX_PRINTED) this.#printed += text;
      },
    });
    const avoided = isLibrary ? [...this.crashedFunctions.keys()] : undefined;
    const request: LoadRequest = { path: this.#path, options, avoided, skip };
    return this.#request('load', [request]);
  }

  #request<Name extends Operation>(operation: Name, args: unknown[]): Promise<Result<Name>> {
    const subject = operation === 'load' ? 'its load' : `the use of ${this.#place.type ?? 'it'}`;
    return this.#link!.request(operation, args, { subject });
  }

  #hear(event: ProbeEvent): void {
    if ('step' in event) {
      this.#place = { ...this.#place, ...event };
      this.#link?.restartClock();
    } else if ('dangling' in event) {
      this.#observer?.onDangling(event.dangling, this.#place);
    } else {
      this.#heard.add(event.log.message);
      if (!event.isIgnored) this.#tell(event.log, this.#place, this.#isRepeat);
    }
  }

  #tell(log: LogMessage, place: Place, mayRepeat: boolean): void {
    const stacks = this.#logStacks;
    const stack = (): Stack | undefined => stacks.get(keyOfLog(log.message));
    this.#observer?.onLog({ ...log, place, mayRepeat, stack });
  }
}

/** GLib escapes or replaces whatever is not printable ASCII. */
function isPrintedAs(message: string, printed: string): boolean {
  const unusual = message.search(/[^ -~]/);
  return unusual >= 0 && printed.includes(message.slice(0, unusual));
}
