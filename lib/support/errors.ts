export type HostErrorCode =
  | 'ERR_PLUGIN_NOT_FOUND'
  | 'ERR_PLUGIN_FORMAT'
  | 'ERR_PLUGIN_DEPENDENCY'
  | 'ERR_PLUGIN_SYMBOL'
  | 'ERR_PLUGIN_ENTRY'
  | 'ERR_PLUGIN_INIT'
  | 'ERR_PLUGIN_CRASHED'
  | 'ERR_PLUGIN_TIMEOUT'
  | 'ERR_TYPE_CONFLICT'
  | 'ERR_TYPE_NOT_FOUND'
  | 'ERR_NO_SUCH_MEMBER'
  | 'ERR_INVALID_VALUE'
  | 'ERR_INVALID_STATE'
  | 'ERR_TIMEOUT';

/** Every error of this package that is not a `GError`. */
export class HostError extends Error {
  readonly code: HostErrorCode;

  constructor(code: HostErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}
HostError.prototype.name = 'HostError';

/** An error that C code has reported, or that is to be passed to it. */
export class GError extends Error {
  /** The name of the domain's quark, such as `g-io-error-quark`. */
  readonly domain: string;
  readonly code: number;

  constructor(domain: string, code: number, message: string) {
    super(message);
    this.domain = domain;
    this.code = code;
  }
}
GError.prototype.name = 'GError';
