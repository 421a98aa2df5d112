// The only place that asks which operating system this is.
import { linux } from './linux';
import type { Platform } from './platform';
import { windows } from './windows';

/** For the files of this folder that only some entry points load. */
export function forThisSystem<T>(choices: { readonly linux: T; readonly windows: T }): T {
  return process.platform === 'win32' ? choices.windows : choices.linux;
}

export const platform: Platform = forThisSystem({ linux, windows });
