// The section 'loader' of the addon: native/binding/loader.cc.
import type { Resource, Settle } from '../handles';

/** A caller's share in a library. */
export type LibraryHandle = Resource<'opening'>;

/** See native/core/loader/load_spec.h. */
export interface LoadSpec {
  readonly convention: string;
  readonly entry: string;
  readonly shutdown: string;
  readonly flags: number;
  readonly preload: readonly string[];
  readonly hostLibrary: string;
  readonly hostFunction: string;
  readonly hostArguments: readonly { kind: number; text: string; number: number }[];
}

export interface FoundSymbol {
  readonly resource: Resource<'symbol'>;
  readonly address: bigint;
  readonly isFunction: boolean;
}

export interface Exports {
  readonly functions: string[];
  readonly variables: string[];
  readonly needs: string[];
}

export interface LoadedPlugin {
  readonly opening: LibraryHandle;
  readonly convention: string;
  readonly entry: string;
  readonly typeModule: object;
  /** What the host's function returned, if the convention has one. */
  readonly hostObject: bigint;
}

export interface LoaderSection {
  readonly supported: boolean;
  /** The folder of the GObject library that the addon uses. */
  glibFolder(): string;
  open(name: string | null, flags: number): LibraryHandle;
  close(opening: LibraryHandle): void;
  makeResident(opening: LibraryHandle): void;
  isResident(opening: LibraryHandle): boolean;
  has(opening: LibraryHandle, name: string): boolean;
  symbol(opening: LibraryHandle, name: string): FoundSymbol | null;
  types(opening: LibraryHandle): { declaredName: string; index: number; isOwn: boolean }[];

  // Given `settle`, these two work on the pool and return nothing.
  exports(path: string, settle?: Settle): Exports;
  load(path: string, loadSpec: LoadSpec | null, flags: number, settle?: Settle): LoadedPlugin;
  /** Loads the file as it is now, as the next version of the plugin at `runningPath`. */
  reload(path: string, loadSpec: LoadSpec, flags: number, runningPath: string): LoadedPlugin;
  isRunning(path: string): boolean;
  /** Why the plugin is still mapped, or nothing. */
  unload(opening: LibraryHandle): string;

  typeModuleName(handle: number): string | null;
  useCount(handle: number): number;
  use(handle: number): Resource<'module-use'>;
}
