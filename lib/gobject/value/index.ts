export { Boxed } from './boxed';
export { registerValueForm, type ValueForm } from './forms';
export { GValue } from './gvalue';
export { Pointer } from './pointer';
export { GVariant } from './variant';
