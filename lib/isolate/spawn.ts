// The only part of this folder that loads with the package.
import type { LibraryPath } from '../module/resolve';
import { onFirstUse } from '../support/on-first-use';
import type { RemotePlugin, SpawnOptions } from './remote-plugin';

const remotePlugin = onFirstUse<{ RemotePlugin: typeof RemotePlugin }>('isolate/remote-plugin');

/**
 * Loads a plugin in a child process, so that this process survives if the plugin crashes. The child
 * is not a sandbox: it has the same rights as this process. The promise rejects with the errors
 * that `loadPlugin()` throws, or with a `PluginExitError` if the child dies during the load.
 *
 * @example
 * ```js
 * const plugin = await spawnPlugin('./libcounter.so');
 * const counter = await plugin.create('DemoCounter', { step: 2 });
 * console.log(await counter.get('step')); // Prints: 2
 * await plugin.close();
 * ```
 */
export async function spawnPlugin(
  path: LibraryPath,
  options?: SpawnOptions,
): Promise<RemotePlugin> {
  return remotePlugin().RemotePlugin.spawn(path, options);
}
