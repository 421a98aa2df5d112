// C backtraces in the parent: from a child's addresses to frames with names, and to text.
import { basename } from 'node:path';
import type { CodeAddress } from '../native/sections/debugging';
import { platform } from '../platform';
import { childProcess } from '../support/builtins';
import { packageRoot, programFile } from '../support/package-files';
import { printable } from '../support/printable';
import { nodeEnvironment } from './launch';

/** One frame of a C backtrace. What is unknown is `null`. */
export interface BacktraceFrame {
  /** The function's name. Without debug information or symbols, only exported functions have one. */
  readonly function: string | null;
  /** The path of the library or program that holds the code. */
  readonly library: string | null;
  /** The source file, if the library has debug information and libdw is installed. */
  readonly file: string | null;
  /** The line in `file`. */
  readonly line: number | null;
  /** Only in a frame that has no line: the code's offset in `library`, as `addr2line` takes it. */
  readonly offset?: number;
}

/** Innermost first. */
export type Stack = readonly CodeAddress[];

/** What symbolizer.ts reads from its standard input. It answers with the frames of each stack. */
export interface SymbolRequest {
  readonly stacks: readonly Stack[];
  /** When the child started. A file that is newer is not the one that the child has run. */
  readonly startTime: number;
}

const SYMBOLIZER_LIMIT = 20_000;
const OWN_FRAMES_SHOWN = 8;
const FRAMES_SHOWN = 16;

const isAddon = ({ library }: CodeAddress): boolean =>
  library !== null && library.startsWith(packageRoot) && library.endsWith('.node');
const isCRuntime = ({ library }: CodeAddress): boolean =>
  platform.isCRuntime(basename(library ?? ''));
const isSanitizer = ({ library }: CodeAddress): boolean =>
  /^lib([atl]san|ubsan|clang_rt)\./.test(basename(library ?? ''));

/** Leaves out the frames of the addon, of a sanitizer, and those of Node that led to the plugin. */
function trimmed(stack: Stack): Stack {
  const isOuter = (it: CodeAddress): boolean => !it.library || isAddon(it) || isCRuntime(it);
  const first = stack.findIndex((it) => !isAddon(it) && !isCRuntime(it) && !isSanitizer(it));
  const inner = stack.slice(0, Math.max(first, 0));
  const start = inner.findLastIndex((it) => isAddon(it) || isSanitizer(it)) + 1;
  const end = stack.findLastIndex((it) => !isOuter(it)) + 1;
  return start < end ? stack.slice(start, end).filter((it) => !isAddon(it)) : stack;
}

function unnamed({ library, offset }: CodeAddress): BacktraceFrame {
  return { function: null, library, file: null, line: null, offset };
}

/**
 * Looks up names and lines in a further process, because libdw takes its time and a damaged file
 * can crash it. It never rejects: if that process fails, frames have only a library and an offset.
 */
export function symbolize(
  rawStacks: readonly Stack[],
  startTime: number,
): Promise<BacktraceFrame[][]> {
  const stacks = rawStacks.map((stack) =>
    trimmed(stack).map((it) => (it.library === '' ? { ...it, library: process.execPath } : it)),
  );
  const plain = stacks.map((stack) => stack.map(unnamed));
  if (stacks.every((stack) => stack.length === 0)) return Promise.resolve(plain);
  return new Promise<BacktraceFrame[][]>((resolve, reject) => {
    const env = nodeEnvironment(process.env);
    const limits = {
      timeout: SYMBOLIZER_LIMIT,
      killSignal: 'SIGKILL',
      maxBuffer: Infinity,
    } as const;
    const { stdin } = childProcess().execFile(
      process.execPath,
      [programFile('isolate/symbolizer')],
      { env, ...limits },
      (_, output) => {
        try {
          resolve(JSON.parse(output) as BacktraceFrame[][]);
        } catch (error) {
          reject(new Error('The symbolizer has failed.', { cause: error }));
        }
      },
    );
    stdin?.on('error', reject).end(JSON.stringify({ stacks, startTime } satisfies SymbolRequest));
  }).catch(() => plain);
}

/** Whether the frame is in one of `libraries`, the plugin's own files. */
export function isOwnFrame(
  { library }: Pick<BacktraceFrame, 'library'>,
  libraries: readonly string[],
): boolean {
  return library !== null && libraries.includes(library);
}

function frameText({ function: name, library, file, line, offset = 0 }: BacktraceFrame): string {
  const address = `0x${offset.toString(16)}`;
  const inLibrary = library === null ? address : `${basename(library)}+${address}`;
  const place = file === null ? inLibrary : `${file}:${line}`;
  return printable(name === null ? `at ${place}` : `at ${name} (${place})`);
}

function listed(title: string, frames: readonly BacktraceFrame[], most: number): string[] {
  if (frames.length === 0) return [];
  const rest = frames.length > most ? [`and ${frames.length - most} more`] : [];
  return [title, ...[...frames.slice(0, most).map(frameText), ...rest].map((it) => `  ${it}`)];
}

/** Code from such a header, like GLib's `g_strdup`, lies in the plugin and is not its author's. */
const INSTALLED_HEADER = /^\/usr\/include\/|[\\/]include[\\/](glib-2\.0|gstreamer-1\.0|c\+\+)[\\/]/;

/** Printable lines: first the frames in the plugin's own `libraries`, and then all frames. */
export function backtraceLines(
  backtrace: readonly BacktraceFrame[],
  libraries: readonly string[],
): string[] {
  const own = backtrace.filter(
    (frame) => isOwnFrame(frame, libraries) && !INSTALLED_HEADER.test(frame.file ?? ''),
  );
  const isAllOwn = own.length === backtrace.length;
  return [
    ...listed('In the plugin:', own, OWN_FRAMES_SHOWN),
    ...listed('Backtrace:', isAllOwn ? [] : backtrace, FRAMES_SHOWN),
  ];
}
