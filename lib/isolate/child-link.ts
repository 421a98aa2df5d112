// One child process: its requests, their time limit, its output and its end.
import type { ChildProcess } from 'node:child_process';
import type { Socket } from 'node:net';
import { clearTimeout, setImmediate, setTimeout } from 'node:timers';
import { platform } from '../platform';
import { childProcess } from '../support/builtins';
import type { HostError } from '../support/errors';
import { invalidState } from '../support/messages';
import { isOwnFrame, symbolize, type Stack } from './backtrace';
import { exitError, type ExitCode, type PluginExitError } from './exit-error';
import { FrameReader, toFrame } from './frames';
import { launchOf, librariesOfPlugin, type Launch, type LaunchRequest } from './launch';
import {
  errorFromWire,
  LOG_STACKS,
  MESSAGE_FD,
  REQUEST_FD,
  STACK_FD,
  supervision,
  type Message,
  type Request,
} from './protocol';
import { SanitizerReportReader } from './sanitizer-report';
import { StackReports, type LogStackObserver } from './stack-reports';

export interface LinkOptions extends LaunchRequest {
  /** A module that calls `serve`. */
  readonly script: string;
  readonly timeout: number;
  /** What the user can do once the child has died. */
  readonly remedy: string;
  /** The child gets no request before this has resolved. */
  readonly after?: Promise<void>;
  /** Takes what the child tells or asks, and gives the answer. It must not throw. */
  readonly onMessage: (value: unknown) => unknown;
  readonly onOutput?: (text: string, stream: 'stdout' | 'stderr') => void;
  /** Gets each warning and critical with its stack, but not in order with the other messages. */
  readonly onLogStack?: LogStackObserver;
  /** Not called after `close`. */
  readonly onDeath?: (error: PluginExitError) => void;
}

export interface RequestOptions<T> {
  /** What is being done, for messages. */
  readonly subject: string;
  /** Whether the child takes up later requests while this one runs. */
  readonly isConcurrent?: boolean;
  /** Runs as the result arrives, in order with the child's other messages. */
  readonly fromNative?: (value: unknown) => T;
}

interface Pending {
  readonly options: RequestOptions<unknown>;
  readonly resolve: (value: unknown) => void;
  readonly reject: (error: unknown) => void;
  timer?: NodeJS.Timeout;
}

const PIPES = [1, 2, REQUEST_FD, MESSAGE_FD, STACK_FD];
const OUTPUT_KEPT = 8192;
/** Node's own start does not count against the plugin's time limit. */
const START_LIMIT = 60_000;
/** How long a child may take to exit once it has been told to, or has lost its channel. */
const EXIT_LIMIT = 2000;
const REPORT_LIMIT = 10_000;
/** A process that the plugin has started may hold the pipes open for ever. */
const DRAIN_LIMIT = 500;

/** As setTimeout, but first reads what has come in while this thread was busy. */
function afterSilence(milliseconds: number, action: () => void): NodeJS.Timeout {
  return setTimeout(() => setImmediate(action), milliseconds);
}

// Holds each child's reaper from the collector, which would kill the child.
const reapers = new Set<object>();

export class ChildLink {
  readonly launch: Launch;
  readonly #options: LinkOptions;
  readonly #libraries: readonly string[];
  readonly #stacks: StackReports;
  readonly #sanitizer: SanitizerReportReader;
  readonly #child: ChildProcess;
  readonly #pending = new Map<number, Pending>();
  /** The pending requests that the child has not reached yet. */
  readonly #inLine = new Set<number>();
  readonly #ended: Promise<void>;
  #current: number | undefined;
  #unsent: Buffer[] | undefined = [];
  #lastId = 0;
  #output = '';
  #startTimer: NodeJS.Timeout | undefined;
  #killedFor: { code: ExitCode; what: string } | undefined;
  #hangStack: Stack | undefined;
  #hasExited = false;
  #isClosing = false;
  #end: HostError | undefined;

  constructor(options: LinkOptions) {
    this.#options = options;
    this.#libraries = librariesOfPlugin(options.path);
    this.#stacks = new StackReports(options.onLogStack);
    this.#sanitizer = new SanitizerReportReader(options.isStrict ?? false);
    const { env, nodeFlags } = (this.launch = launchOf(options));
    const args = [options.script, options.path, ...(options.onLogStack ? [LOG_STACKS] : [])];
    // In a group of its own, it ends together with whatever the plugin starts.
    const child = (this.#child = childProcess().spawn(process.execPath, [...nodeFlags, ...args], {
      stdio: ['ignore', ...PIPES.map(() => 'pipe' as const)],
      env,
      detached: true,
    }));
    this.#ended = new Promise((resolve) => {
      child.on('error', (error) => {
        this.#killedFor = { code: 'ERR_PLUGIN_CRASHED', what: `could not start: ${error.message}` };
        resolve();
        void this.#finish(null, null);
      });
      child.on('close', (code, killedBy) => {
        resolve();
        const { exitCode, signal } = platform.endingOf({ exitCode: code, signal: killedBy });
        void this.#finish(exitCode, signal);
      });
    });
    if (child.pid !== undefined) this.#attend(child.pid);
  }

  get pid(): number | undefined {
    return this.#child.pid;
  }

  get isRunning(): boolean {
    return !this.#end && !this.#hasExited && !this.#killedFor;
  }

  request<T>(operation: string, args: readonly unknown[], options: RequestOptions<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.#end) throw this.#end;
      const id = ++this.#lastId;
      const frame = toFrame([id, operation, args] satisfies Request);
      this.#pending.set(id, { options, resolve: resolve as Pending['resolve'], reject });
      this.#inLine.add(id);
      if (this.#unsent) this.#unsent.push(frame);
      else this.#pipe(REQUEST_FD).write(frame);
      this.#advance();
    });
  }

  /** Gives the running request its whole time limit again. */
  restartClock(): void {
    this.#pending.get(this.#current ?? 0)?.timer?.refresh();
  }

  /** The stack of each of the child's threads, by number. This kills the child. */
  async stopAndTakeStacks(): Promise<ReadonlyMap<number, Stack>> {
    if (this.#hasExited || this.pid === undefined) return new Map();
    const stacks = await this.#stacks.request(this.pid);
    this.#kill();
    return stacks;
  }

  /** Rejects what is pending, and later requests, with `reason`. Resolves once the child is gone. */
  async close(reason = 'The plugin has been closed.'): Promise<void> {
    const isBusy = this.#pending.size > 0;
    this.#isClosing = true;
    this.#end = invalidState(reason);
    this.#rejectAll(this.#end);
    this.#advance();
    // An idle child may run its exit handlers.
    if (isBusy) this.#kill();
    else this.#pipes()[REQUEST_FD - 1]?.end();
    const timer = setTimeout(() => this.#kill(), EXIT_LIMIT);
    await this.#ended;
    clearTimeout(timer);
  }

  #pipe(fd: number): Socket {
    return this.#child.stdio[fd] as Socket;
  }

  #pipes(): Socket[] {
    return this.pid === undefined ? [] : PIPES.map((it) => this.#pipe(it));
  }

  #attend(pid: number): void {
    const reaper = supervision.adoptChild(pid);
    reapers.add(reaper);
    this.#child.on('exit', () => {
      supervision.forgetChild(reaper);
      reapers.delete(reaper);
      this.#kill();
      this.#hasExited = true;
      const timer = afterSilence(DRAIN_LIMIT, () => this.#pipes().forEach((it) => it.destroy()));
      this.#child.on('close', () => clearTimeout(timer));
    });
    // A broken pipe says nothing that the exit will not say better. What keeps this process alive
    // is the child's handle, and after the exit the timer above.
    for (const pipe of this.#pipes()) pipe.on('error', () => {}).unref();
    for (const stream of ['stdout', 'stderr'] as const) {
      this.#child[stream]!.setEncoding('utf8').on('data', (text: string) => {
        this.#output = (this.#output + text).slice(-OUTPUT_KEPT);
        if (stream === 'stderr') this.#sanitizer.read(text);
        this.#options.onOutput?.(text, stream);
      });
    }

    this.#pipe(STACK_FD)
      .setEncoding('utf8')
      .on('data', (text: string) => this.#stacks.read(text));

    const reader = new FrameReader((message) => this.#receive(message as Message));
    this.#pipe(REQUEST_FD).resume();
    this.#pipe(MESSAGE_FD)
      .on('data', (chunk: Buffer) => {
        try {
          reader.read(chunk);
        } catch {
          this.#pipe(MESSAGE_FD).destroy();
          this.#killFor('ERR_PLUGIN_CRASHED', 'wrote to a file descriptor that is not its own');
        }
      })
      .on('end', () => setTimeout(() => this.#kill(), EXIT_LIMIT).unref());
    this.#startTimer = afterSilence(START_LIMIT, () => {
      if (this.#unsent) this.#killFor('ERR_PLUGIN_TIMEOUT', 'did not start');
    });
  }

  #receive(message: Message): void {
    if (this.#isClosing) return;
    if (message.is === 'ready') {
      clearTimeout(this.#startTimer);
      void Promise.resolve(this.#options.after).then(() => this.#sendUnsent());
    } else if (message.is === 'result' || message.is === 'failure') {
      const { options, resolve, reject, timer } = this.#pending.get(message.id)!;
      const { fromNative } = options;
      if (message.is === 'result') resolve(fromNative ? fromNative(message.value) : message.value);
      else reject(errorFromWire(message.error));
      clearTimeout(timer);
      this.#pending.delete(message.id);
      this.#inLine.delete(message.id);
      if (this.#current === message.id) this.#current = undefined;
      this.#advance();
    } else {
      const answer = this.#options.onMessage(message.value);
      if (message.is === 'question') this.#pipe(MESSAGE_FD).write(toFrame(answer));
    }
  }

  #sendUnsent(): void {
    if (this.#end) return;
    for (const frame of this.#unsent ?? []) this.#pipe(REQUEST_FD).write(frame);
    this.#unsent = undefined;
    this.#advance();
  }

  /** Starts the clock of each request that the child has reached: waiting in line is no overrun. */
  #advance(): void {
    const { timeout } = this.#options;
    for (const id of this.#inLine) {
      if (this.#unsent || this.#current !== undefined) break;
      const pending = this.#pending.get(id)!;
      this.#inLine.delete(id);
      if (!pending.options.isConcurrent) this.#current = id;
      if (timeout === Infinity) continue;
      pending.timer = afterSilence(timeout, () => {
        if (!this.#pending.has(id)) return;
        const what = `did not finish ${pending.options.subject} within ${timeout} ms and was killed`;
        void this.#killHanging(what);
      });
    }
    // As in the same process, only a pending promise keeps this one alive.
    if (this.#pending.size > 0 || this.#isClosing) this.#child.ref();
    else this.#child.unref();
  }

  async #killHanging(what: string): Promise<void> {
    // A sanitizer that is writing its report has found a crash, and ends the child by itself.
    if (this.#sanitizer.report)
      await new Promise((resolve) => afterSilence(REPORT_LIMIT, () => resolve(undefined)).unref());
    if (!this.isRunning) return;
    this.#killedFor = { code: 'ERR_PLUGIN_TIMEOUT', what };
    const stacks = await this.stopAndTakeStacks();
    // Calls run on the main thread, unless they are asynchronous.
    const candidates = [stacks.get(this.pid!) ?? [], ...stacks.values()];
    const isInPlugin = (stack: Stack): boolean =>
      stack.some((it) => isOwnFrame(it, this.#libraries));
    this.#hangStack = candidates.find(isInPlugin) ?? candidates[0];
  }

  #killFor(code: ExitCode, what: string): void {
    if (!this.#hasExited) this.#killedFor ??= { code, what };
    this.#kill();
  }

  #kill(): void {
    if (this.#hasExited || this.pid === undefined) return;
    try {
      platform.killChild(this.#child);
    } catch {
      // Nobody is left in the group.
    }
  }

  #rejectAll(error: HostError): void {
    for (const { reject, timer } of this.#pending.values()) {
      clearTimeout(timer);
      reject(error);
    }
    this.#pending.clear();
    this.#inLine.clear();
  }

  async #finish(exitCode: number | null, signal: string | null): Promise<void> {
    clearTimeout(this.#startTimer);
    if (this.#end) return;
    const { path, remedy, onDeath } = this.#options;
    const [oldest] = this.#pending.values();
    const running = this.#pending.get(this.#current ?? 0) ?? oldest;
    const how = signal ? `crashed with ${signal}` : `exited with code ${exitCode}`;
    const { code, what } = this.#killedFor ?? {
      code: 'ERR_PLUGIN_CRASHED',
      what: running ? `${how} during ${running.options.subject}` : how,
    };
    const stack = this.#stacks.death ?? this.#hangStack ?? [];
    const [backtrace = []] = await symbolize([stack], this.#stacks.startTime);
    if (this.#end) return;
    const error = (this.#end = exitError({
      code,
      summary: `The process of ${path} ${what}. ${remedy}`.trimEnd(),
      signal,
      exitCode,
      output: this.#output,
      backtrace,
      report: this.#sanitizer.report,
      libraries: this.#libraries,
    }));
    // Outside this promise, what the user's function throws is an uncaught exception.
    if (onDeath) queueMicrotask(() => onDeath(error));
    this.#rejectAll(error);
  }
}
