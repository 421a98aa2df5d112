// A GstBuffer as JavaScript sees it: lent for a while, or copied.
import { defineStruct, readField } from '../call';
import type { GObject } from '../gobject/object';
import type { Boxed, Pointer } from '../gobject/value';
import { detach, viewMemory } from '../gobject/value/external-memory';
import { invalidState } from '../support/messages';
import type { Caps } from './caps';
import { allocateChunk } from './chunk';
import { nameOf } from './elements';
import { declare, own } from './library';
import { NO_TIME, timeOrNull } from './time';

/** One buffer of a stream, such as a video frame, with its times and its format. */
export interface Sample {
  /** The bytes. The function that gives the sample says for how long they can be used. */
  readonly data: Buffer;
  /** When the buffer is to be shown, in nanoseconds, or `null` if that is unknown. */
  readonly pts: bigint | null;
  /** When the buffer is to be decoded, in nanoseconds, or `null` if that is unknown. */
  readonly dts: bigint | null;
  /** How long the buffer lasts, in nanoseconds, or `null` if that is unknown. */
  readonly duration: bigint | null;
  /** Whether the buffer can be decoded without earlier ones. Raw audio and video always can. */
  readonly isKeyframe: boolean;
  /** The format of the bytes, or `null` if the stream has not declared one. */
  readonly caps: Caps | null;
}

const gst = declare('gst_', {
  sample_get_buffer: { params: ['gpointer'], returns: { type: 'gpointer', nullable: true } },
  sample_get_caps: { params: ['gpointer'], returns: { type: 'gpointer', nullable: true } },
  buffer_get_size: { params: ['gpointer'], returns: 'gsize' },
  buffer_has_flags: { params: ['gpointer', 'guint'], returns: 'gboolean' },
  buffer_extract: { params: ['gpointer', 'gsize', 'buffer', 'gsize'], returns: 'gsize' },
  buffer_map: { params: ['gpointer', 'buffer', 'guint'], returns: 'gboolean' },
  buffer_unmap: { params: ['gpointer', 'buffer'] },
  pad_get_current_caps: { params: ['GObject'], returns: { type: 'gpointer', nullable: true } },
  mini_object_unref: { params: ['gpointer'] },
});
const buffers = declare('gst_mini_object_', {
  ref: { params: ['gpointer'], returns: own('GstBuffer') },
});
const formats = declare('gst_mini_object_', {
  ref: { params: ['gpointer'], returns: own('GstCaps') },
});
const libc = declare('', {
  memcpy: { params: ['guintptr', 'buffer', 'gsize'] },
});

// The layouts of these structs are fixed for all of GStreamer 1.
const BufferOffset = { pts: 72, dts: 80, duration: 88 } as const;
const MapInfo = { size: 104, dataOffset: 16, sizeOffset: 24 } as const;
const MapFlags = { read: 1, 'read-write': 3 } as const;
const GST_BUFFER_FLAG_DELTA_UNIT = 1 << 13;

/** Gives the same `Caps` for as long as a stream keeps its format. */
export class CapsCache {
  // Holding the caps keeps other caps from getting their address.
  #latest: { address: bigint; caps: Caps } | undefined;

  ofSample(sample: Boxed): Caps | null {
    return this.#at(gst.sample_get_caps(sample));
  }

  ofPad(pad: GObject): Caps | null {
    const pointer = gst.pad_get_current_caps(pad);
    const caps = this.#at(pointer);
    if (pointer) gst.mini_object_unref(pointer);
    return caps;
  }

  #at(pointer: Pointer | null): Caps | null {
    if (pointer === null) return null;
    if (pointer.address !== this.#latest?.address) {
      this.#latest = { address: pointer.address, caps: formats.ref(pointer) as Caps };
    }
    return this.#latest.caps;
  }
}

export function bufferOf(sample: Boxed): Pointer | null {
  return gst.sample_get_buffer(sample);
}

export function timesOf(buffer: Pointer): Omit<Sample, 'data' | 'caps'> {
  return {
    pts: timeOrNull(readField(buffer, BufferOffset.pts, 'guint64')!),
    dts: timeOrNull(readField(buffer, BufferOffset.dts, 'guint64')!),
    duration: timeOrNull(readField(buffer, BufferOffset.duration, 'guint64')!),
    isKeyframe: !gst.buffer_has_flags(buffer, GST_BUFFER_FLAG_DELTA_UNIT),
  };
}

function unreadable(owner: GObject): Error {
  return invalidState(
    `The memory of a buffer in '${nameOf(owner)}' cannot be read. Put an element before it that ` +
      'downloads the buffer, such as gldownload.',
  );
}

/** The buffer's bytes in ordinary memory. `owner` is the element or pad that an error names. */
export function copyBytes(buffer: Pointer, owner: GObject): Buffer {
  const size = gst.buffer_get_size(buffer);
  const chunk = allocateChunk(Number(size));
  if (size > 0n && gst.buffer_extract(buffer, 0, chunk, size) !== size) throw unreadable(owner);
  return chunk;
}

export function copySample(sample: Boxed, owner: GObject): Sample | null {
  const buffer = bufferOf(sample);
  const caps = new CapsCache().ofSample(sample);
  return buffer && Object.freeze({ data: copyBytes(buffer, owner), ...timesOf(buffer), caps });
}

interface Mapping {
  readonly address: bigint;
  readonly size: number;
  /** Gives the memory back. Only the first call counts. */
  readonly unmap: () => void;
}

function map(buffer: Pointer, access: keyof typeof MapFlags, owner: GObject): Mapping {
  const info = Buffer.alloc(MapInfo.size);
  if (!gst.buffer_map(buffer, info, MapFlags[access])) throw unreadable(owner);
  // Taken only now, because a buffer with two references cannot be mapped for writing.
  let reference = buffers.ref(buffer) as Boxed | null;
  return {
    address: info.readBigUInt64LE(MapInfo.dataOffset),
    size: Number(info.readBigUInt64LE(MapInfo.sizeOffset)),
    unmap(): void {
      if (reference === null) return;
      gst.buffer_unmap(reference, info);
      reference.release();
      reference = null;
    },
  };
}

/** A sample whose `data` is the buffer's own memory, until the loan is disposed of. */
export class Loan implements Disposable {
  readonly sample: Sample;
  readonly #mapping: Mapping;
  readonly #isCopy: boolean;
  readonly #isWritable: boolean;

  constructor(buffer: Pointer, caps: Caps | null, access: keyof typeof MapFlags, owner: GObject) {
    const { address, size, unmap } = (this.#mapping = map(buffer, access, owner));
    const view = size > 0 ? viewMemory(address, size, unmap) : null;
    this.#isCopy = view === null;
    this.#isWritable = access === 'read-write';
    if (!view && !this.#isWritable) unmap();
    const data = view ? Buffer.from(view) : copyBytes(buffer, owner);
    this.sample = Object.freeze({ data, ...timesOf(buffer), caps });
  }

  /** Empties `data`. If the program has moved the memory away, the collector gives it back. */
  [Symbol.dispose](): void {
    const { data } = this.sample;
    if (this.#isCopy && this.#isWritable) libc.memcpy(this.#mapping.address, data, data.length);
    if (detach(data.buffer as ArrayBuffer) || this.#isCopy) this.#mapping.unmap();
  }
}

const Times = defineStruct('GstBufferTimes', {
  pts: { type: 'guint64', offset: BufferOffset.pts },
  dts: { type: 'guint64', offset: BufferOffset.dts },
  duration: { type: 'guint64', offset: BufferOffset.duration },
});

const create = declare('gst_', {
  buffer_new_wrapped_bytes: { params: ['GBytes'], returns: { type: Times, borrowed: true } },
  buffer_new: { returns: { type: Times, borrowed: true } },
  buffer_set_flags: { params: ['gpointer', 'guint'], returns: 'gboolean' },
  // It takes the only reference, and gives it back as a value that JavaScript owns.
  mini_object_make_writable: { params: ['gpointer'], returns: own('GstBuffer') },
});

/** A `GstBuffer` with a copy of the sample's bytes. */
export function newBuffer({ data, pts, dts, duration, isKeyframe }: Sample): Boxed {
  const buffer = data.length > 0 ? create.buffer_new_wrapped_bytes(data) : create.buffer_new();
  buffer.pts = pts ?? NO_TIME;
  buffer.dts = dts ?? NO_TIME;
  buffer.duration = duration ?? NO_TIME;
  if (!isKeyframe) create.buffer_set_flags(buffer, GST_BUFFER_FLAG_DELTA_UNIT);
  return create.mini_object_make_writable(buffer) as Boxed;
}
