// Modules of Node that take a millisecond or more to load, and that most programs never need.
import type * as ChildProcess from 'node:child_process';
import type * as V8 from 'node:v8';

export const childProcess = (): typeof ChildProcess =>
  process.getBuiltinModule('node:child_process');

export const v8 = (): typeof V8 => process.getBuiltinModule('node:v8');
