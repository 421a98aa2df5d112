// How much memory GStreamer's values keep alive. Importing this tells the garbage collector.
import { registerBoxedSize } from '../gobject/value/external-memory';
import type { Boxed, Pointer } from '../gobject/value';
import { GModule } from '../module';
import { declare, unused } from './library';

const pointerOrNull = { type: 'gpointer', nullable: true } as const;
const getPointer = { params: ['gpointer'], returns: pointerOrNull } as const;
const getSize = { params: ['gpointer'], returns: 'gsize' } as const;

const gst = declare('gst_', {
  buffer_get_size: getSize,
  buffer_list_calculate_size: getSize,
  memory_get_sizes: { params: ['gpointer', unused, unused], returns: 'gsize' },
  sample_get_buffer: getPointer,
  sample_get_buffer_list: getPointer,
  message_get_structure: getPointer,
  structure_n_fields: { params: ['gpointer'], returns: 'gint' },
  structure_nth_field_name: { params: ['gpointer', 'guint'], returns: 'gchararray' },
  structure_get_field_type: { params: ['gpointer', 'gchararray'], returns: 'GType' },
  structure_get_value: { params: ['gpointer', 'gchararray'], returns: 'gpointer' },
  tag_list_get_value_index: { params: ['gpointer', 'gchararray', 'guint'], returns: pointerOrNull },
});
const gvalue = declare('g_value_', { peek_pointer: getPointer });
// Asked only of a GdkPixbuf, so the library is loaded already.
const pixbuf = declare('gdk_pixbuf_', { get_byte_length: getSize }, () =>
  GModule.open('libgdk_pixbuf-2.0.so.0'),
);

type Value = Boxed | Pointer;

function sizeOfTagList(tags: Value): number {
  let bytes = 0;
  for (const tag of ['image', 'preview-image', 'attachment']) {
    for (let index = 0, held; (held = gst.tag_list_get_value_index(tags, tag, index)); index++) {
      bytes += sizeOf('GstSample', gvalue.peek_pointer(held));
    }
  }
  return bytes;
}

function sizeOfStructure(structure: Value): number {
  let bytes = 0;
  for (let index = gst.structure_n_fields(structure) - 1; index >= 0; index--) {
    const field = gst.structure_nth_field_name(structure, index);
    const type = gst.structure_get_field_type(structure, field).name;
    if (!MEASURES.has(type)) continue;
    bytes += sizeOf(type, gvalue.peek_pointer(gst.structure_get_value(structure, field)));
  }
  return bytes;
}

const MEASURES = new Map<string, (value: Value) => number | bigint>([
  ['GstBuffer', (buffer) => gst.buffer_get_size(buffer)],
  ['GstBufferList', (list) => gst.buffer_list_calculate_size(list)],
  ['GstMemory', (memory) => gst.memory_get_sizes(memory, null, null)],
  [
    'GstSample',
    (sample) =>
      sizeOf('GstBuffer', gst.sample_get_buffer(sample)) +
      sizeOf('GstBufferList', gst.sample_get_buffer_list(sample)),
  ],
  ['GstMessage', (message) => sizeOf('GstStructure', gst.message_get_structure(message))],
  ['GstStructure', sizeOfStructure],
  ['GstTagList', sizeOfTagList],
  ['GdkPixbuf', (image) => pixbuf.get_byte_length(image)],
]);

/** The bytes of the frames and images in a value of that type. It makes no wrapper for them. */
export function sizeOf(type: string, value: Value | null): number {
  return value === null ? 0 : Number(MEASURES.get(type)?.(value) ?? 0);
}

for (const type of MEASURES.keys()) registerBoxedSize(type, (boxed) => sizeOf(type, boxed));
