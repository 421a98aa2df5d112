// The loader's section, which several layers use.
import { nativeSection } from './addon';

export type {
  Exports,
  FoundSymbol,
  LoadedPlugin,
  LoadSpec,
  LibraryHandle,
} from './sections/loader';

export const loader = nativeSection('loader');
