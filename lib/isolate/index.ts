export type { PluginExitError } from './child-link';
export type { RemoteHandle, RemoteObject } from './remote-object';
export { spawnPlugin, type RemotePlugin, type SpawnOptions } from './remote-plugin';
export type { RemoteFunction } from './typing';
