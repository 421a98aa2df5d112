export { loadPlugin, loadPluginAsync, Plugin, type UnloadResult } from './plugin';
export type { PluginOptions } from './request';
export { GTypeModule, GTypePlugin } from './type-module';
