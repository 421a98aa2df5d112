import { readField } from '../call';
import type { UntypedObject } from '../gobject/object';
import { Boxed } from '../gobject/value';
import { mainLoop } from '../loop/main-loop';
import type { Structure } from './caps';
import { errorOf, type ElementError } from './errors';
import { declare } from './library';
import { sizeOf } from './sizes';

/** What an element has posted on a pipeline's bus. */
export interface Message {
  /** GStreamer's name for the kind of message, such as `eos`, `error` or `state-changed`. */
  readonly type: string;
  /** The element or pad that posted the message, or `null` if the message names none. */
  readonly source: UntypedObject | null;
  /** The details of the message, such as the field `new-state`, or `null` if it has none. */
  readonly structure: Structure | null;
  /** The error that a message of the type `error`, `warning` or `info` carries. */
  readonly error?: ElementError;
  /** How many messages before this one were dropped because nobody read them. */
  readonly missed?: number;
}

const gst = declare('gst_message_', {
  type_get_name: { params: ['guint'], returns: 'gchararray' },
  get_structure: { params: ['gpointer'], returns: { type: 'GstStructure', nullable: true } },
});

// Of struct GstMessage, whose layout is fixed for all of GStreamer 1.
const Offset = { type: 64, source: 80 } as const;

export function readMessage(boxed: Boxed): Message {
  const type = gst.type_get_name(readField(boxed, Offset.type, 'guint')!);
  const source = readField(boxed, Offset.source, 'GObject');
  const structure = gst.get_structure(boxed) as Structure | null;
  const hasError = structure && ['error', 'warning', 'info'].includes(type);
  const error = hasError && errorOf(source, structure);
  return Object.freeze({ type, source, structure, ...(error && { error }) });
}

const MAX_UNREAD = 1000;
const MAX_UNREAD_BYTES = 16 * 1024 * 1024;

/** The messages that one reader has yet to read. */
export class MessageQueue implements AsyncIterableIterator<Message> {
  readonly #unread: { message: Message; bytes: number }[] = [];
  readonly #readers: ((result: IteratorResult<Message>) => void)[] = [];
  /** Of the frames and images in the unread messages. */
  #bytes = 0;
  #missed = 0;
  #isEnded = false;

  get isEnded(): boolean {
    return this.#isEnded;
  }

  push(message: Message): void {
    if (this.#isEnded) return;
    const reader = this.#readers.shift();
    if (reader) return reader({ value: message });
    const bytes = sizeOf('GstStructure', Boxed.of(message.structure));
    while (this.#unread.length >= MAX_UNREAD || this.#isTooLargeFor(bytes)) {
      this.#shift();
      this.#missed++;
    }
    this.#unread.push({ message, bytes });
    this.#bytes += bytes;
  }

  end(): void {
    this.#isEnded = true;
    for (const reader of this.#readers.splice(0)) reader({ done: true, value: undefined });
  }

  async next(): Promise<IteratorResult<Message>> {
    const message = this.#shift();
    const missed = this.#missed;
    this.#missed = 0;
    if (message) return { value: missed > 0 ? Object.freeze({ ...message, missed }) : message };
    if (this.#isEnded) return { done: true, value: undefined };
    const hold = mainLoop.hold();
    const result = await new Promise<IteratorResult<Message>>((it) => this.#readers.push(it));
    hold.release();
    return result;
  }

  return(): Promise<IteratorResult<Message>> {
    this.#unread.length = 0;
    this.end();
    return this.next();
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  // One frame is always kept, however large it is.
  #isTooLargeFor(bytes: number): boolean {
    return bytes > 0 && this.#bytes > 0 && this.#bytes + bytes > MAX_UNREAD_BYTES;
  }

  #shift(): Message | undefined {
    const oldest = this.#unread.shift();
    this.#bytes -= oldest?.bytes ?? 0;
    return oldest?.message;
  }
}
