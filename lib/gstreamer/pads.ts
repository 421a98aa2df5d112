// Pads, and the links between them.
import type { GObject, UntypedObject } from '../gobject/object';
import type { Boxed } from '../gobject/value';
import { HostError } from '../support/errors';
import { invalidState } from '../support/messages';
import { checkString } from '../support/validate';
import { checkKind, hasFlag, isKind, itemsOf, nameOf, outermost, parentOf } from './elements';
import { declare, own } from './library';

const padName = { type: 'gchararray', nullable: true } as const;

const gst = declare('gst_', {
  element_iterate_pads: { params: ['GObject'], returns: 'gpointer' },
  element_get_static_pad: { params: ['GObject', 'gchararray'], returns: own('GObject') },
  element_request_pad_simple: { params: ['GObject', 'gchararray'], returns: own('GObject') },
  element_release_request_pad: { params: ['GObject', 'GObject'] },
  element_link_pads: { params: ['GObject', padName, 'GObject', padName], returns: 'gboolean' },
  pad_get_peer: { params: ['GObject'], returns: own('GObject') },
  pad_send_event: { params: ['GObject', own('GstEvent')], returns: 'gboolean' },
  event_new_flush_stop: { params: ['gboolean'], returns: own('GstEvent') },
  event_new_eos: { returns: own('GstEvent') },
  pad_unlink: { params: ['GObject', 'GObject'], returns: 'gboolean' },
});

/** The pads that an element has now. Each has the properties `name`, `direction` and `caps`. */
export function listPads(element: GObject): UntypedObject[] {
  return itemsOf(gst.element_iterate_pads(checkKind(element, 'listPads', 'GstElement')));
}

/**
 * The pad of that name, which the element must have already.
 *
 * @throws `ERR_NO_SUCH_MEMBER` if there is none. The message lists the pads that exist.
 */
export function getPad(element: GObject, name: string): UntypedObject {
  checkKind(element, 'getPad', 'GstElement');
  const pad = gst.element_get_static_pad(element, checkString(name, 'getPad'));
  if (pad) return pad;
  const names = listPads(element).map(nameOf).join(', ') || 'none';
  throw new HostError(
    'ERR_NO_SUCH_MEMBER',
    `'${nameOf(element)}' has no pad '${name}'. It has: ${names}. Some pads exist only after ` +
      "requestPad() or the signal 'pad-added'.",
  );
}

/** The pad that this pad is linked to, or `null`. */
export function getPeer(pad: GObject): UntypedObject | null {
  return gst.pad_get_peer(checkKind(pad, 'getPeer', 'GstPad'));
}

/**
 * Asks an element such as a tee, a mixer or a muxer for a new pad. `name` is that of a pad template,
 * such as `src_%u`, or the name that the pad is to have, such as `src_3`.
 *
 * @throws `ERR_NO_SUCH_MEMBER` if the element does not give such a pad.
 * @example
 * ```js
 * const pad = requestPad(makeElement('tee'), 'src_%u');
 * console.log(pad.name); // Prints: src_0
 * await releasePad(pad);
 * ```
 */
export function requestPad(element: GObject, name: string): UntypedObject {
  checkKind(element, 'requestPad', 'GstElement');
  // GStreamer leaves it undefined what a second request for one name does.
  if (gst.element_get_static_pad(element, checkString(name, 'requestPad'))) {
    throw invalidState(`'${nameOf(element)}' has a pad '${name}' already. Use getPad().`);
  }
  const pad = gst.element_request_pad_simple(element, name);
  if (pad) return pad;
  throw new HostError(
    'ERR_NO_SUCH_MEMBER',
    `'${nameOf(element)}' gives no pad '${name}' on request. listFactories() shows its pad ` +
      'templates. A muxer gives pads only before it starts.',
  );
}

export function isRequestPad(pad: GObject): boolean {
  return (pad.get('template') as GObject | null)?.get('presence') === 'request';
}

/**
 * Unlinks a pad that was requested, and gives it back to its element.
 *
 * @throws `ERR_INVALID_STATE` if the pad was not requested, or has been given back already.
 */
export async function releasePad(pad: GObject): Promise<void> {
  const element = parentOf(checkKind(pad, 'releasePad', 'GstPad'));
  if (element === null || !isRequestPad(pad) || releasing.has(pad)) {
    throw invalidState(`releasePad: '${nameOf(pad)}' is not a requested pad of an element.`);
  }
  releasing.add(pad);
  // This waits for the streaming thread, which may be waiting for JavaScript.
  await gst.element_release_request_pad.async(element, pad);
}
const releasing = new WeakSet<GObject>();

function endOfLink(value: unknown, subject: string): [element: GObject, pad: string | null] {
  const end = checkKind(value, subject, 'GstElement', 'GstPad');
  if (isKind(end.gtype, 'GstElement')) return [end, null];
  const element = parentOf(end);
  if (element && isKind(element.gtype, 'GstElement')) return [element, nameOf(end)];
  throw invalidState(`${subject}: the pad '${nameOf(end)}' belongs to no element.`);
}

/**
 * Links two elements or pads of one pipeline. For an element, any free pad that fits is taken or
 * requested.
 *
 * @throws `ERR_INVALID_STATE` if the two are not in one pipeline, or have no format in common.
 * @example
 * ```js
 * const pipeline = parseLaunch('videotestsrc name=source fakesink name=out');
 * link(pipeline.element('source'), pipeline.element('out'));
 * ```
 */
export function link(source: GObject, sink: GObject): void {
  const from = endOfLink(source, 'link, source');
  const to = endOfLink(sink, 'link, sink');
  const isInOneBin = outermost(from[0]) === outermost(to[0]);
  if (isInOneBin && gst.element_link_pads(...from, ...to)) return;
  throw invalidState(
    `'${nameOf(source)}' cannot be linked to '${nameOf(sink)}': ` +
      (isInOneBin
        ? 'they have no free pads with a format in common. Put a converter between them.'
        : 'they are not in the same pipeline. Add both to one.'),
  );
}

/** Ends the stream at a sink pad. False if the pad refuses, as it does after an earlier end. */
export async function sendEos(pad: GObject): Promise<boolean> {
  // The pad's link was cut in the middle of a seek.
  if (hasFlag(pad, 'flushing')) {
    using stop = gst.event_new_flush_stop(false) as Boxed;
    await gst.pad_send_event.async(pad, stop);
  }
  using eos = gst.event_new_eos() as Boxed;
  return await gst.pad_send_event.async(pad, eos);
}

export type Link = readonly [source: GObject, sink: GObject];

/** The links that leave (`src`) or enter (`sink`) an element or a pad. */
export function linksOf(end: GObject, direction: 'src' | 'sink'): Link[] {
  const pads = isKind(end.gtype, 'GstPad') ? [end] : listPads(end);
  return pads.flatMap((pad): Link[] => {
    const peer = pad.get('direction') === direction && getPeer(pad);
    if (!peer) return [];
    return [direction === 'src' ? [pad, peer] : [peer, pad]];
  });
}

export function linksBetween(source: GObject, sink: GObject): Link[] {
  return linksOf(source, 'src').filter(([, peer]) => peer === sink || parentOf(peer) === sink);
}

export function unlinkPads([source, sink]: Link): void {
  gst.pad_unlink(source, sink);
}

/**
 * Removes the links from one element or pad to another. In a playing pipeline, call `blockPad`
 * first, or the source fails because its data has nowhere to go.
 *
 * @throws `ERR_INVALID_STATE` if the two are not linked.
 */
export function unlink(source: GObject, sink: GObject): void {
  const links = linksBetween(
    checkKind(source, 'unlink, source', 'GstElement', 'GstPad'),
    checkKind(sink, 'unlink, sink', 'GstElement', 'GstPad'),
  );
  if (links.length === 0) {
    throw invalidState(`unlink: '${nameOf(source)}' is not linked to '${nameOf(sink)}'.`);
  }
  links.forEach(unlinkPads);
}
