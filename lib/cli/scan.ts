import { availableParallelism } from 'node:os';
import { basename } from 'node:path';
import { printable } from '../support/printable';

const REDRAW_INTERVAL = 250;
/** When stderr is no terminal, progress is a new line this often. */
const LOG_INTERVAL = 10_000;
const MAX_JOBS = 8;
const CLEAR_LINE = '\r\x1b[K';

/** Works on several files at once and shows on stderr how far it is. Results are in order. */
export async function scan<T>(
  paths: readonly string[],
  work: (path: string, onDetail: (detail: string) => void) => Promise<T>,
): Promise<T[]> {
  const { stderr } = process;
  const canRedraw = stderr.isTTY && process.env.TERM !== 'dumb';
  const running = new Map<string, string>();
  let done = 0;
  let isDrawn = false;

  function show(): void {
    const [oldest = ''] = running.values();
    const line = printable(`[${done}/${paths.length}] ${oldest}`);
    isDrawn = canRedraw;
    stderr.write(canRedraw ? CLEAR_LINE + line.slice(0, (stderr.columns || 80) - 1) : `${line}\n`);
  }

  const results: T[] = [];
  const queue = paths.entries();
  async function drain(): Promise<void> {
    for (const [index, path] of queue) {
      const name = basename(path);
      running.set(path, name);
      results[index] = await work(path, (detail) => running.set(path, `${name}: ${detail}`));
      running.delete(path);
      done++;
    }
  }

  const timer = setInterval(show, canRedraw ? REDRAW_INTERVAL : LOG_INTERVAL);
  try {
    await Promise.all(Array.from({ length: Math.min(availableParallelism(), MAX_JOBS) }, drain));
    return results;
  } finally {
    clearInterval(timer);
    if (isDrawn) stderr.write(CLEAR_LINE);
  }
}
