// The JavaScript functions that the addon calls: native/binding/hooks.h.
import type { HostErrorCode } from '../support/errors';
import type { Wrapper } from './handles';

/** The module that knows how to do each job passes its function to `provideHooks`. */
export interface Hooks {
  makeError(this: void, code: HostErrorCode, message: string): Error;
  /** One error that stands for several errors of one native call. */
  combineErrors(this: void, errors: unknown[]): Error;
  /** From the wire form of a `GError`. */
  makeGError(this: void, wire: unknown): Error;
  makeWrapper(this: void, type: number): Wrapper;
  setHandle(this: void, wrapper: Wrapper, handle: number): void;
  /** Gives `list` with the items added, or for null a new array. */
  appendItems(this: void, list: unknown[] | null, ...items: unknown[]): unknown[];
  /** Stops JavaScript from transferring memory that C is using. */
  keepInPlace(this: void, bytes: Uint8Array): void;
}
