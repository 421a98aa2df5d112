import type { GObject } from '../gobject/object';
import type { Boxed } from '../gobject/value';
import { declare, own } from './library';
import { readMessage, type Message } from './messages';

const gst = declare('gst_', {
  bus_new: { returns: own('GObject') },
  bus_timed_pop: { params: ['GObject', 'guint64'], returns: own('GstMessage') },
  element_set_bus: { params: ['GObject', { type: 'GObject', nullable: true }] },
  element_post_message: { params: ['GObject', own('GstMessage')], returns: 'gboolean' },
});

const POP_TIMEOUT_NS = 100_000_000n;

/**
 * Takes the messages of an element that is joining or leaving a pipeline. On the pipeline's bus, an
 * error of the element or the end of its stream would end the whole run.
 */
export class PrivateBus implements Disposable {
  readonly #bus = gst.bus_new()!;

  constructor(
    readonly element: GObject,
    readonly pipeline: GObject,
  ) {
    gst.element_set_bus(element, this.#bus);
  }

  /** The first error among the messages so far. */
  takeError(): Error | undefined {
    for (let boxed; (boxed = gst.bus_timed_pop(this.#bus, 0));) {
      const { type, error } = this.#read(boxed as Boxed);
      if (type === 'error') return error;
    }
    return undefined;
  }

  /** Waits for the end of the element's stream. `check` is called now and then, and may throw. */
  async waitForEos(check: () => void): Promise<void> {
    for (;;) {
      const boxed = await gst.bus_timed_pop.async(this.#bus, POP_TIMEOUT_NS);
      using popped = boxed as Boxed | null;
      check();
      const message = popped && this.#read(popped);
      if (message?.type === 'error') throw message.error!;
      if (message?.type === 'eos') return;
    }
  }

  [Symbol.dispose](): void {
    gst.element_set_bus(this.element, null);
    this.#bus.release();
  }

  #read(popped: Boxed): Message {
    using boxed = popped;
    const message = readMessage(boxed);
    // Such as the message of a splitmuxsink that its last file is closed.
    if (['element', 'warning'].includes(message.type))
      gst.element_post_message(this.pipeline, boxed);
    return message;
  }
}
