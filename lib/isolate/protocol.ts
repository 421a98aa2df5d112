// What a parent and its child say to each other. Node's own channel will not do: its writes may
// still be queued at a crash, and a child that sends it rubbish takes the parent down.
import { GError, HostError, type HostErrorCode } from '../support/errors';
import { nativeSection } from '../native/addon';

/** The child reads requests from here, in its event loop. */
export const REQUEST_FD = 3;
/** The child writes its messages here, and reads the answers to its questions, blocking in both. */
export const MESSAGE_FD = 4;

/** The child's signal handlers write its stacks here. */
export const STACK_FD = 5;
/** The argument that makes a child also write the stack of each warning and critical. */
export const LOG_STACKS = '--log-stacks';

export type WireError =
  | { readonly domain: string; readonly code: number; readonly message: string }
  | { readonly code: HostErrorCode; readonly message: string };

export type Request = readonly [id: number, operation: string, args: readonly unknown[]];

export type Message =
  | { readonly is: 'ready' }
  | { readonly is: 'result'; readonly id: number; readonly value: unknown }
  | { readonly is: 'failure'; readonly id: number; readonly error: WireError }
  | { readonly is: 'notification' | 'question'; readonly value: unknown };

export function errorToWire(error: unknown): WireError {
  const message = error instanceof Error ? error.message : String(error);
  if (error instanceof GError) return { domain: error.domain, code: error.code, message };
  return { code: error instanceof HostError ? error.code : 'ERR_INVALID_STATE', message };
}

export function errorFromWire(wire: WireError): GError | HostError {
  return 'domain' in wire
    ? new GError(wire.domain, wire.code, wire.message)
    : new HostError(wire.code, wire.message);
}

/** See native/platform/process.h. */
export const supervision = nativeSection('process');
