export type { DeclaredObject, DeclaredProperty } from './declared';
export { GObject } from './gobject';
export type { HandlerOptions } from './listeners';
export type { TypedObject, UntypedObject } from './typing';
