// Reads the stacks that a child reports. native/platform/backtrace.h describes the format.
import { clearTimeout, setTimeout } from 'node:timers';
import { nativeSection } from '../native/addon';
import type { CodeAddress } from '../native/sections/debugging';
import type { LogMessage } from '../log';
import type { Stack } from './backtrace';

/** A thread that is stopped, or stuck in the kernel, never answers. */
const ANSWER_LIMIT = 2000;
const LONGEST_RECORD = 8192;
const RECORD = /^(\d+)\t(\w+)\t(.*)$/s;
const FRAME = /^([\da-f]+)\t(.*)$/s;
/** The loader runs a reloaded plugin from a copy, whose path contains the path of the user's file. */
const PRIVATE_COPY = /^.*?\/gobject-host-\d+(\/.*)\.[\da-f]+(?:-\d+)?$/;
const LOG = /^(critical|warning)\t([^\t]*)\t(.*)$/s;

interface Report {
  readonly kind: string;
  readonly text: string;
  readonly stack: CodeAddress[];
}

export type LogStackObserver = (log: LogMessage, stack: Stack, startTime: number) => void;

export class StackReports {
  /** When the child started. `symbolize` needs it. */
  readonly startTime = Date.now();
  /** Where the child crashed or called `exit()`. */
  death: Stack | undefined;
  readonly #onLog: LogStackObserver | undefined;
  /** The report that each thread is writing. */
  readonly #open = new Map<number, Report>();
  readonly #threads = new Map<number, Stack>();
  #onThread: (() => void) | undefined;
  #rest = '';

  constructor(onLog?: LogStackObserver) {
    this.#onLog = onLog;
  }

  /** Skips what is no record, since a plugin may write to any file descriptor. */
  read(text: string): void {
    const records = (this.#rest + text).split('\0');
    this.#rest = records.pop()!.slice(-LONGEST_RECORD);
    for (const record of records) {
      const [, thread, word, more] = RECORD.exec(record) ?? [];
      if (word !== undefined) this.#take(Number(thread), word, more!);
    }
  }

  /** The stack of each thread, by its number. The child's threads stop for good. */
  async request(pid: number): Promise<ReadonlyMap<number, Stack>> {
    const expected = nativeSection('debugging').requestStacks(pid);
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, ANSWER_LIMIT);
      this.#onThread = (): void => {
        if (this.#threads.size < expected) return;
        clearTimeout(timer);
        resolve();
      };
      this.#onThread();
    });
    return this.#threads;
  }

  #take(thread: number, word: string, text: string): void {
    const report = this.#open.get(thread);
    if (word === 'frame') {
      const [, offset, library] = FRAME.exec(text) ?? [];
      if (library === undefined) return;
      report?.stack.push({
        library: library === '?' ? null : library.replace(PRIVATE_COPY, '$1'),
        offset: parseInt(offset!, 16),
      });
    } else if (word === 'end') {
      this.#open.delete(thread);
      if (report) this.#complete(thread, report);
    } else {
      const stack: CodeAddress[] = [];
      this.#open.set(thread, { kind: word, text, stack });
      // It counts even if it breaks off. A later one is only the abort that follows a crash.
      if (word === 'crash' || word === 'exit') this.death ??= stack;
    }
  }

  #complete(thread: number, { kind, text, stack }: Report): void {
    if (kind === 'thread') {
      this.#threads.set(thread, stack);
      this.#onThread?.();
    }
    const [, level, domain, message] = (kind === 'log' && LOG.exec(text)) || [];
    if (message === undefined) return;
    this.#onLog?.(
      { domain: domain || null, level: level as LogMessage['level'], message },
      stack,
      this.startTime,
    );
  }
}
