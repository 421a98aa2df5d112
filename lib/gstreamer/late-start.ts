// What a branch needs when it joins a stream in the middle.
import { readField } from '../call';
import type { GObject } from '../gobject/object';
import type { Boxed } from '../gobject/value';
import { isKind, selfAndElementsOf } from './elements';
import { declare, own } from './library';
import { addBufferFilter } from './probes';
import { timesOf } from './sample';
import { timeOrNull } from './time';

const gst = declare('gst_', {
  element_get_metadata: {
    params: ['GObject', 'gchararray'],
    returns: { type: 'gchararray', nullable: true },
  },
  proxy_pad_get_internal: { params: ['GObject'], returns: own('GObject') },
  pad_set_offset: { params: ['GObject', 'gint64'] },
  pad_get_sticky_event: { params: ['GObject', 'GstEventType', 'guint'], returns: own('GstEvent') },
  pad_push_event: { params: ['GObject', own('GstEvent')], returns: 'gboolean' },
  event_new_custom: { params: ['GstEventType', own('GstStructure')], returns: own('GstEvent') },
  event_parse_segment: { params: ['gpointer', { type: 'gpointer', out: true }] },
  segment_to_running_time: { params: ['gpointer', 'GstFormat', 'guint64'], returns: 'guint64' },
});

const SEGMENT_FORMAT_OFFSET = 24;

function runningTime(pad: GObject, time: bigint | null): bigint | null {
  using event = gst.pad_get_sticky_event(pad, 'segment', 0) as Boxed | null;
  if (event === null || time === null) return null;
  const segment = gst.event_parse_segment(event);
  if (readField(segment, SEGMENT_FORMAT_OFFSET, 'GstFormat') !== 'time') return null;
  return timeOrNull(gst.segment_to_running_time(segment, 'time', time));
}

function hasMuxer(branch: GObject): boolean {
  return selfAndElementsOf(branch).some((it) =>
    gst.element_get_metadata(it, 'klass')?.includes('Muxer'),
  );
}

function askForKeyframe(input: GObject): void {
  const request = 'GstForceKeyUnit, all-headers=true';
  using event = gst.event_new_custom('custom-upstream', request) as Boxed;
  gst.pad_push_event.async(input, event).catch(() => {});
}

/**
 * Makes each input of the branch start with a keyframe, since what comes before cannot be decoded.
 * If the branch is a recording, its time also starts at 0: a muxer would write the time that has
 * passed as a gap. The result undoes both.
 */
export function startCleanly(branch: GObject, inputs: GObject[], isSink: boolean): () => void {
  const isRecording = isSink && hasMuxer(branch);
  let start: bigint | null = null;
  const undoes = inputs
    .filter(({ gtype }) => isKind(gtype, 'GstGhostPad'))
    .map((input) => {
      const inner = gst.proxy_pad_get_internal(input)!;
      let hasAsked = false;
      let isOpen = false;
      const probe = addBufferFilter(inner, (buffer) => {
        if (isOpen) return false;
        const { pts, dts, isKeyframe } = timesOf(buffer);
        const time = isRecording ? runningTime(input, pts ?? dts) : null;
        if (!isKeyframe || (time !== null && start !== null && time < start)) {
          if (!isKeyframe && !hasAsked) askForKeyframe(input);
          hasAsked = !isKeyframe;
          return true;
        }
        // All inputs are shifted by the same time, which keeps sound and picture together.
        if (time !== null) gst.pad_set_offset(inner, -(start ??= time));
        isOpen = true;
        probe.remove();
        return false;
      });
      return (): void => {
        probe.remove();
        gst.pad_set_offset(inner, 0);
      };
    });
  return () => undoes.forEach((undo) => undo());
}
