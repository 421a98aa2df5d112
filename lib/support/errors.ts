/** The values of `HostError.code`. docs/errors.md says when each one occurs. */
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

/**
 * The class of every error of this package that is not a `GError`. The message names the cause and
 * what to do.
 *
 * @example
 * ```js
 * try {
 *   loadPlugin('./libmissing.so');
 * } catch (error) {
 *   if (error instanceof HostError) console.log(error.code); // Prints: ERR_PLUGIN_NOT_FOUND
 * }
 * ```
 */
export class HostError extends Error {
  /** The kind of failure. Test this code in programs, because messages may change. */
  readonly code: HostErrorCode;

  /** Makes an error with a code, a message and, optionally, a `cause`. */
  constructor(code: HostErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}
HostError.prototype.name = 'HostError';

/** An error that C code has reported, or that you pass to C code. */
export class GError extends Error {
  /** The name of the domain's quark, such as `g-io-error-quark`. */
  readonly domain: string;
  /** The number of the error within its domain. */
  readonly code: number;

  /** Makes an error to pass to C. `domain` is the name of the domain's quark. */
  constructor(domain: string, code: number, message: string) {
    super(message);
    this.domain = domain;
    this.code = code;
  }
}
GError.prototype.name = 'GError';
