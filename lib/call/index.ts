export { readField } from './field';
export type {
  ArgumentSpec,
  CallbackSignature,
  CallbackSpec,
  ItemSpec,
  NativeFunction,
  ParamSpec,
  Signature,
  SpecType,
  ValueSpec,
} from './typing';
export type { AsyncFunction, AsyncSignature } from './gio-async';
export { defineEnum, defineFlags, type EnumOptions, type EnumType } from './enums';
export { defineStruct, defineUnion } from './structs';
export type { FieldSpec, Struct, StructClass, StructOptions } from './struct-typing';
