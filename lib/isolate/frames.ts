// Values as bytes in a pipe. A frame is a mark of its encoding, the size of its body, and the body.
import { v8 } from '../support/builtins';

const JSON_MARK = 0x676f626a;
const V8_MARK = 0x676f6268;
const HEADER_SIZE = 8;
// V8's serializer is slow to start and quick to run, so JSON pays only for small values.
const JSON_BUDGET = 1000;

/**
 * What is left of `budget` after a unit for each value and character. It is negative if the value
 * is larger than that, or if JSON would change the value. A property that is `undefined` may be lost.
 */
function spendOnJson(value: unknown, budget: number): number {
  if (typeof value === 'number')
    return Number.isFinite(value) && !Object.is(value, -0) ? budget - 1 : -1;
  if (typeof value === 'string') return budget - 1 - value.length;
  if (typeof value === 'boolean' || value === null) return budget - 1;
  if (typeof value !== 'object') return -1;
  let left = budget - 1;
  if (Array.isArray(value)) {
    for (let at = 0; at < value.length && left >= 0; at++) left = spendOnJson(value[at], left);
    return left;
  }
  if (Object.getPrototypeOf(value) !== Object.prototype) return -1;
  for (const key in value) {
    const member = (value as Record<string, unknown>)[key];
    if (member !== undefined && left >= 0) left = spendOnJson(member, left);
  }
  return left;
}

function newFrame(mark: number, bodySize: number): Buffer {
  const frame = Buffer.allocUnsafe(HEADER_SIZE + bodySize);
  frame.writeUInt32BE(mark, 0);
  frame.writeUInt32BE(bodySize, 4);
  return frame;
}

export function toFrame(value: unknown): Buffer {
  if (spendOnJson(value, JSON_BUDGET) >= 0) {
    const text = JSON.stringify(value);
    const frame = newFrame(JSON_MARK, Buffer.byteLength(text));
    frame.write(text, HEADER_SIZE);
    return frame;
  }
  const body = v8().serialize(value);
  const frame = newFrame(V8_MARK, body.length);
  frame.set(body, HEADER_SIZE);
  return frame;
}

/** Puts frames together again from the pieces in which they arrive. */
export class FrameReader {
  readonly #onValue: (value: unknown) => void;
  #chunks: Buffer[] = [];
  #size = 0;
  #needed = HEADER_SIZE;

  constructor(onValue: (value: unknown) => void) {
    this.#onValue = onValue;
  }

  /**
   * Passes on each value that is now complete, and throws on anything that is not a frame. Neither
   * the reader nor a value keeps `chunk`, so the caller may fill that memory again.
   */
  read(chunk: Buffer): void {
    if (this.#size + chunk.length < this.#needed) return this.#keep(chunk);
    const all = this.#size === 0 ? chunk : Buffer.concat([...this.#chunks, chunk]);
    this.#chunks = [];
    this.#size = 0;
    this.#needed = HEADER_SIZE;
    let start = 0;
    while (all.length - start >= HEADER_SIZE) {
      const mark = all.readUInt32BE(start);
      if (mark !== JSON_MARK && mark !== V8_MARK) throw new Error('This is not a frame.');
      const body = start + HEADER_SIZE;
      const end = body + all.readUInt32BE(start + 4);
      if (end > all.length) {
        this.#needed = end - start;
        break;
      }
      start = end;
      if (mark === JSON_MARK) {
        this.#onValue(JSON.parse(all.toString('utf8', body, end)));
      } else {
        // A typed array in the value is a view of the bytes that it is read from.
        const bytes = all.subarray(body, end);
        this.#onValue(v8().deserialize(all === chunk ? Buffer.from(bytes) : bytes));
      }
    }
    if (start < all.length) this.#keep(all.subarray(start));
  }

  #keep(piece: Buffer): void {
    this.#chunks.push(Buffer.from(piece));
    this.#size += piece.length;
  }
}
