export type { ClassReference } from './class-reference';
export type {
  EnumValue,
  PropertyDescription,
  PropertyFlag,
  SignalDescription,
  SignalFlag,
} from './descriptions';
export { GType, type TypeMap, type TypeQuery, type TypeRef } from './gtype';
