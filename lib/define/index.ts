import './gtype-methods';

export { GTypeModule, GTypePlugin } from './type-module';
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
} from './typing';
