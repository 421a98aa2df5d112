export type {
  ClassDefinition,
  DynamicDefinition,
  FundamentalDefinition,
  InterfaceCheck,
  InterfaceDefinition,
  InterfaceInfo,
  PropertyDefinition,
  SignalDefinition,
  TypeInfo,
  VfuncDefinition,
  VfuncDescriptions,
  VirtualFunction,
  WithVfuncs,
} from '../define/typing';
export type { ClassReference } from './class-reference';
export type {
  EnumValue,
  PropertyDescription,
  PropertyFlag,
  SignalDescription,
  SignalFlag,
} from './descriptions';
export { GType, type TypeMap, type TypeQuery, type TypeRef } from './gtype';
