export type { BacktraceFrame } from './backtrace';
export type { CriticalReport } from './criticals';
export type { PluginExitError } from './exit-error';
export type { RemoteHandle, RemoteObject } from './remote-object';
export type { RemotePlugin, SpawnOptions } from './remote-plugin';
export { spawnPlugin } from './spawn';
export type { RemoteFunction } from './typing';
