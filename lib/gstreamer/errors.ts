// Errors that travel on a pipeline's bus.
import { inspect } from 'node:util';
import type { GObject } from '../gobject/object';
import type { Boxed } from '../gobject/value';
import { GError } from '../support/errors';
import type { Structure } from './caps';
import { nameOf } from './elements';
import { declare, own } from './library';

/** The `GError` that an element has posted. Its message ends with the name of the element. */
export interface ElementError extends GError {
  /** The name of the element that posted the error, or `null` if the error names none. */
  readonly element: string | null;
  /** The element's own explanation for programmers, with its place in the source code. */
  readonly debug: string | null;
}

const gst = declare('gst_', {
  message_new_error: { params: ['GObject', 'GError', 'gchararray'], returns: own('GstMessage') },
  element_post_message: { params: ['GObject', own('GstMessage')], returns: 'gboolean' },
});

const GST_STREAM_ERROR_FAILED = 1;
/** What JavaScript threw, until the message that tells of it has been read. */
const causes = new WeakMap<GObject, unknown>();

/** The error of a message of the type `error`, `warning` or `info`. */
export function errorOf(source: GObject | null, { fields }: Structure): ElementError | undefined {
  if (!(fields.gerror instanceof GError)) return undefined;
  const { domain, code, message } = fields.gerror;
  const element = source && nameOf(source);
  const error = new GError(domain, code, element ? `${message} (element '${element}')` : message);
  if (source && causes.has(source)) {
    error.cause = causes.get(source);
    causes.delete(source);
  }
  return Object.assign(error, { element, debug: (fields.debug as string | undefined) ?? null });
}

const textForC = (text: string): string => Buffer.from(text).toString().replaceAll('\0', '');

/** Fails the element's pipeline with what a function threw that a streaming thread had called. */
export function postError(element: GObject, thrown: unknown): void {
  const debug = textForC(inspect(thrown));
  const message = thrown instanceof Error ? textForC(String(thrown.message)) : debug;
  const error = new GError('gst-stream-error-quark', GST_STREAM_ERROR_FAILED, message);
  causes.set(element, thrown);
  using posted = gst.message_new_error(element, error, debug) as Boxed;
  gst.element_post_message(element, posted);
}
