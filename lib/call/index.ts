export type {
  CallbackSignature,
  CallbackSpec,
  NativeFunction,
  ParamSpec,
  Signature,
  ValueSpec,
} from './typing';
export type { AsyncFunction, AsyncSignature } from './gio-async';
