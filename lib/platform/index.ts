// The only place that asks which operating system this is.
import { linux } from './linux';
import type { Platform } from './platform';
import { windows } from './windows';

export const platform: Platform = process.platform === 'win32' ? windows : linux;
