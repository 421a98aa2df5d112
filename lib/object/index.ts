export { GObject } from './gobject';
export type { TypedObject, UntypedObject } from './typing';
