import type { LibraryPath } from '../module/resolve';
import type * as Implementation from './remote-plugin';
import type { RemotePlugin, SpawnOptions } from './remote-plugin';

export type { PluginExitError } from './child-link';
export type { RemoteHandle, RemoteObject } from './remote-object';
export type { RemotePlugin, SpawnOptions } from './remote-plugin';
export type { RemoteFunction } from './typing';

/** Loads a plugin in a child process, whose crash this process survives. It is no sandbox. */
export function spawnPlugin(path: LibraryPath, options?: SpawnOptions): Promise<RemotePlugin> {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- keeps start-up short
  const { RemotePlugin } = require('./remote-plugin') as typeof Implementation;
  return RemotePlugin.spawn(path, options);
}
