export { GModule, type ConflictPolicy, type OpenOptions } from './gmodule';
export type { LibraryPath } from './resolve';
