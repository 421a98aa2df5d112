export type { BacktraceFrame } from './backtrace';
export type { CriticalReport } from './criticals';
export type { PluginExitError } from './exit-error';
export type { RemoteHandle, RemoteObject } from './remote-object';
export { spawnPlugin, type RemotePlugin, type SpawnOptions } from './remote-plugin';
export type { RemoteFunction } from './typing';
