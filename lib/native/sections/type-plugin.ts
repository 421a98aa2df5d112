// The section 'type-plugin' of the addon: native/binding/define/plugins.cc.
import type { Resource, Wrapper } from '../handles';

export type Serve = (request: number, type: number | null, iface: number | null) => string[] | null;

export interface TypePluginSection {
  scriptType(isModule: boolean): number;
  makePlugin(wrapper: Wrapper, serve: Serve, moduleName: string | null): number;
  usePlugin(handle: number): Resource<'plugin-use'>;
  addInterfaceCheck(raw: (type: number, iface: number) => void): Resource<'interface-check'>;
}
