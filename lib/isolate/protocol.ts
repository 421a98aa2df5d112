// What a parent and its child say to each other. Node's own channel will not do: its writes may
// still be queued at a crash, and a child that sends it rubbish takes the parent down.
import { v8 } from '../support/builtins';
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

export interface Request {
  readonly id: number;
  readonly operation: string;
  readonly args: readonly unknown[];
}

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

const MAGIC = 0x676f6268;
const HEADER_SIZE = 8;

export function toFrame(value: unknown): Buffer {
  const body = v8().serialize(value);
  const header = Buffer.alloc(HEADER_SIZE);
  header.writeUInt32BE(MAGIC, 0);
  header.writeUInt32BE(body.length, 4);
  return Buffer.concat([header, body]);
}

/** Puts frames together again from the pieces in which they arrive. */
export class FrameReader {
  #chunks: Buffer[] = [];
  #size = 0;
  #needed = HEADER_SIZE;

  /** The values that are now complete. Throws on anything that is not a frame. */
  *read(chunk: Buffer): Generator<unknown> {
    this.#chunks.push(chunk);
    this.#size += chunk.length;
    while (this.#size >= this.#needed) {
      const all = this.#chunks.length === 1 ? this.#chunks[0]! : Buffer.concat(this.#chunks);
      if (all.readUInt32BE(0) !== MAGIC) throw new Error('This is not a frame.');
      const end = HEADER_SIZE + all.readUInt32BE(4);
      const isWhole = all.length >= end;
      this.#chunks = [isWhole ? all.subarray(end) : all];
      this.#size = this.#chunks[0]!.length;
      this.#needed = isWhole ? HEADER_SIZE : end;
      if (isWhole) yield v8().deserialize(all.subarray(HEADER_SIZE, end));
    }
  }
}

/** See native/platform/process.h. */
export const supervision = nativeSection('process');
