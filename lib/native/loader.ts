// The functions of native/binding/loader.cc.
import { nativeSection, type Resource, type Settle } from './addon';

/** A caller's share in a library. */
export type Opening = Resource<'opening'>;

export const OpenFlag = { lazy: 1, global: 2, renames: 4 } as const;
export const LoadSpecFlag = { global: 1, entryGivesBoolean: 2, hostGivesModule: 4 } as const;
export const HostArgumentKind = { number: 0, text: 1, file: 2, error: 3 } as const;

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
  readonly opening: Opening;
  readonly convention: string;
  readonly entry: string;
  readonly typeModule: object;
  /** What the host's function returned, if the convention has one. */
  readonly hostObject: bigint;
}

interface Loader {
  readonly supported: boolean;
  open(name: string | null, flags: number): Opening;
  close(opening: Opening): void;
  makeResident(opening: Opening): void;
  isResident(opening: Opening): boolean;
  has(opening: Opening, name: string): boolean;
  symbol(opening: Opening, name: string): FoundSymbol | null;
  types(opening: Opening): { declaredName: string; index: number; isOwn: boolean }[];

  // Given `settle`, these two work on the pool and return nothing.
  exports(path: string, settle?: Settle): Exports;
  load(path: string, loadSpec: LoadSpec | null, flags: number, settle?: Settle): LoadedPlugin;
  /** Loads the file as it is now, as the next version of the plugin at `runningPath`. */
  reload(path: string, loadSpec: LoadSpec, flags: number, runningPath: string): LoadedPlugin;
  isRunning(path: string): boolean;
  /** Why the plugin is still mapped, or nothing. */
  unload(opening: Opening): string;

  typeModuleName(handle: number): string | null;
  useCount(handle: number): number;
  use(handle: number): Resource<'module-use'>;
}

export const loader = nativeSection<Loader>('loader');
