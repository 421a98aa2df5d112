export type { Candidate, Convention, HostArgument, HostCall, Start } from './convention';
export { registerConvention } from './conventions';
export { loadPlugin, loadPluginAsync } from './load';
export { Plugin, type UnloadResult } from './plugin';
export type { PluginMetadata } from './plugin-file';
export { scanPlugins, type ScanFailure, type ScanResult } from './scan';
export type { PluginOptions } from './request';
