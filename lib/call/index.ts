export type {
  CallbackSignature,
  CallbackSpec,
  NativeFunction,
  ParamSpec,
  Signature,
  ValueSpec,
} from './typing';
