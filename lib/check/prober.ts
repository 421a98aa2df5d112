// The command's side of a probe. It starts a new process whenever the plugin has ended the last.
import type { HostError } from '../support/errors';
import { ChildLink, isExitError } from '../isolate/child-link';
import type { LogMessage } from '../log';
import type { PluginOptions } from '../plugin';
import { programFile } from '../support/package-files';
import type { ProbeEvent, ProbeOperations } from './probe';

export interface ProbeSettings {
  readonly timeout: number;
  readonly options: PluginOptions;
}

/** What the plugin was being put through. */
export interface Place {
  readonly type?: string;
  readonly property?: string;
  /** Words that can follow "while". */
  readonly step?: string;
}

/** `mayRepeat` if it may come from loading the plugin or a class, as an earlier probe has done. */
export type LogObserver = (log: LogMessage, place: Place, mayRepeat: boolean) => void;

type Operation = keyof ProbeOperations;
type Result<Name extends Operation> = Awaited<ReturnType<ProbeOperations[Name]>>;
export type Attempt<T> = { readonly value: T } | { readonly error: HostError; place: Place };

// A property that is bound to a setting must not change the user's own.
const ENVIRONMENT = { G_DEBUG: '', GSETTINGS_BACKEND: 'memory' };

// Structured messages pass no handler, so they show only in the form that GLib prints.
const PRINTED_LOG = /^(?:\*\* )?\(.*?:\d+\): (?:(\S+)-)?(CRITICAL|WARNING) \*\*: [\d:.]+: (.*)$/gm;
const MAX_PRINTED = 1 << 20;

export class Prober {
  readonly #path: string;
  readonly #settings: ProbeSettings;
  readonly #onLog: LogObserver | undefined;
  #link: ChildLink | undefined;
  #place: Place = {};
  #isRepeat = false;
  readonly #heard = new Set<string>();
  #printed = '';

  constructor(path: string, settings: ProbeSettings, onLog?: LogObserver) {
    this.#path = path;
    this.#settings = settings;
    this.#onLog = onLog;
  }

  /** The first operation of the first probe. */
  load(): Promise<Attempt<Result<'load'>>> {
    return this.#attempt({}, () => this.#start());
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

  /** Ends the present process, so that the next operation finds the plugin untouched. */
  async reset(): Promise<void> {
    await this.#link?.close();
    this.#link = undefined;
    for (const [, domain = null, name, message = ''] of this.#printed.matchAll(PRINTED_LOG)) {
      const level = name === 'CRITICAL' ? 'critical' : 'warning';
      const isHeard =
        this.#heard.has(message) || [...this.#heard].some((it) => isPrintedAs(it, message));
      if (!isHeard) this.#onLog?.({ domain, level, message }, { type: this.#place.type }, true);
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
    this.#link = new ChildLink({
      script: programFile('check/probe'),
      path: this.#path,
      timeout: this.#settings.timeout,
      env: { ...process.env, ...ENVIRONMENT },
      remedy: '',
      onMessage: (event) => this.#hear(event as ProbeEvent),
      onOutput: (text, stream) => {
        if (stream === 'stderr' && this.#printed.length < MAX_PRINTED) this.#printed += text;
      },
    });
    return this.#request('load', [this.#path, this.#settings.options]);
  }

  #request<Name extends Operation>(operation: Name, args: unknown[]): Promise<Result<Name>> {
    const subject = operation === 'load' ? 'its load' : `the use of ${this.#place.type ?? 'it'}`;
    return this.#link!.request(operation, args, { subject });
  }

  #hear(event: ProbeEvent): void {
    if ('step' in event) {
      this.#place = { ...this.#place, step: event.step };
    } else {
      this.#heard.add(event.log.message);
      this.#onLog?.(event.log, this.#place, this.#isRepeat);
    }
  }
}

/** GLib escapes or replaces whatever is not printable ASCII. */
function isPrintedAs(message: string, printed: string): boolean {
  const unusual = message.search(/[^ -~]/);
  return unusual >= 0 && printed.includes(message.slice(0, unusual));
}
