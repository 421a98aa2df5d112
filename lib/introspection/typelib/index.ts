export { TypelibFile } from './file';
export { Typelib } from './reader';
export { readNamespace, splitDependency } from './search';
