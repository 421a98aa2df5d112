// In `decodebin ! fakesink`, the parser makes the link when decodebin adds its pad, but only the
// first time. The pad goes away when the pipeline stops, so a second run would have no link.
import type { GObject } from '../gobject/object';
import { isKind, itemsOf, nameOf, parentOf } from './elements';
import { declare } from './library';
import { getPeer } from './pads';

const gst = declare('gst_', {
  bin_iterate_elements: { params: ['GObject'], returns: 'gpointer' },
  pad_link: { params: ['GObject', 'GObject'], returns: 'gint' },
});
const signals = declare('g_signal_', {
  lookup: { params: ['gchararray', 'GType'], returns: 'guint' },
  has_handler_pending: { params: ['GObject', 'guint', 'guint', 'gboolean'], returns: 'gboolean' },
});

const GST_PAD_LINK_OK = 0;

/** The elements that the parser made. Any other kind of bin makes and links its own children. */
function describedElements(element: GObject): GObject[] {
  if (!['GstBin', 'GstPipeline'].includes(element.gtype.name)) return [element];
  return itemsOf(gst.bin_iterate_elements(element)).flatMap(describedElements);
}

function repeatLinksOf(element: GObject, description: string): void {
  // As in `demux.audio_0` or `demux.audio_0,video_0`.
  const namedPads = description
    .split(`${nameOf(element)}.`)
    .slice(1)
    .flatMap((rest) => /^[\w%:-]+(\s*,\s*[\w%:-]+)*/.exec(rest)?.[0].split(/\s*,\s*/) ?? []);
  /** Each pad that the parser has linked to, and the name of the pad that it linked there. */
  const targets = new Map<GObject, string>();

  // This handler runs after the parser's and before the user's, so it sees the parser's links alone.
  const onPadAdded = (added: unknown): void => {
    const pad = added as GObject;
    if (pad.get('direction') !== 'src') return;
    const name = nameOf(pad);
    const peer = getPeer(pad);
    if (peer) return void targets.set(peer, name);
    // A pad's name can change between runs: that of an rtspsrc has a random number in it.
    const candidates = [
      ...[...targets].filter(([, before]) => before === name),
      ...[...targets].filter(([, before]) => before !== name && !namedPads.includes(before)),
    ];
    candidates.some(
      ([target]) => isAttached(target) && gst.pad_link(pad, target) === GST_PAD_LINK_OK,
    );
  };
  // As an observer it causes no error if JavaScript is blocked, say in a call that pulls a sample.
  element.on('pad-added', onPadAdded, { observe: true });
}

function isAttached(pad: GObject): boolean {
  const owner = parentOf(pad);
  return owner !== null && (isKind(owner.gtype, 'GstPad') || parentOf(owner) !== null);
}

/** Makes the delayed links of what has just been parsed work in every run. */
export function repeatDelayedLinks(parsed: GObject, description: string): void {
  for (const element of describedElements(parsed)) {
    const padAdded = signals.lookup('pad-added', element.gtype);
    if (signals.has_handler_pending(element, padAdded, 0, false)) {
      repeatLinksOf(element, description);
    }
  }
}
