export { readField } from './field';
export type {
  ArgumentSpec,
  CallbackSignature,
  CallbackSpec,
  NativeFunction,
  ParamSpec,
  Signature,
  ValueSpec,
} from './typing';
export type { AsyncFunction, AsyncSignature } from './gio-async';
