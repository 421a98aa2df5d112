export { Boxed } from './boxed';
export { GValue } from './gvalue';
export { Pointer } from './pointer';
export { GVariant } from './variant';
