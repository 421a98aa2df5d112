import { statSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { findFiles } from './files';

const INTERVAL = 250;

function stateOf(args: readonly string[]): string {
  const { paths, described } = findFiles(args);
  const stamps = [...paths, ...described].map((path) => {
    const status = statSync(path, { throwIfNoEntry: false });
    return [path, status?.ino, status?.size, status?.ctimeMs];
  });
  return JSON.stringify(stamps);
}

/**
 * Runs `action` now, and again whenever the files have changed and then stopped changing. It polls,
 * because a build may remove the folder that `fs.watch` would be watching.
 */
export async function watch(args: readonly string[], action: () => Promise<void>): Promise<never> {
  for (let state = stateOf(args); ;) {
    const handled = state;
    await action();
    for (let previous = handled; state === handled || state !== previous;) {
      await setTimeout(INTERVAL);
      [previous, state] = [state, stateOf(args)];
    }
  }
}
