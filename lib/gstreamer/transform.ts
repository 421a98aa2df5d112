// GStreamer elements whose work is a JavaScript function.
import { createHash } from 'node:crypto';
import { isPromise } from 'node:util/types';
import '../define';
import type { ClassDefinition, Instance, TypeInfo } from '../define/typing';
import { definitions } from '../define/deferred';
import { SLOT_SIZE } from '../define/slots';
import type { GObject } from '../gobject/object';
import { GType } from '../gobject/type';
import { Boxed, type Pointer } from '../gobject/value';
import { HostError } from '../support/errors';
import { invalidState, invalidValue } from '../support/messages';
import { checkFunction, checkOptions, checkRecord, checkString } from '../support/validate';
import { GMutex } from '../thread';
import { toCaps, type Caps, type CapsLike } from './caps';
import { postError } from './errors';
import { baseLibrary, declare, own, unused } from './library';
import { getPad } from './pads';
import { CapsCache, Loan, type Sample } from './sample';

/** An element of `defineTransform`, with the properties `P`. */
export type TransformElement<P> = Instance<P, unknown, [unknown]>;

/** What `defineTransform` takes. */
export interface TransformDefinition<P = unknown> {
  /** The name for `parseLaunch` and `makeElement`: a letter, then letters, digits, `-` and `_`. */
  readonly name: string;
  /** The formats that the element takes. It gives the same format as it gets. */
  readonly caps: CapsLike;
  /** The element's own properties, as in `GType.registerStatic`. */
  readonly properties?: ClassDefinition<P, unknown, unknown, unknown, []>['properties'];
  /** Changes `sample.data` in place, which is emptied when this returns. It cannot be `async`. */
  readonly transform: NoInfer<(this: TransformElement<P>, sample: Sample) => void>;
}

const text = 'gchararray';
const gst = declare('gst_', {
  element_factory_find: { params: [text], returns: own('GObject') },
  element_factory_get_metadata: {
    params: ['GObject', text],
    returns: { type: text, nullable: true },
  },
  element_class_set_metadata: { params: ['gpointer', text, text, text, text] },
  element_class_add_metadata: { params: ['gpointer', text, text] },
  element_class_add_pad_template: { params: ['gpointer', 'GObject'] },
  element_register: { params: [unused, text, 'guint', 'GType'], returns: 'gboolean' },
  pad_template_new: {
    params: [text, 'GstPadDirection', 'GstPadPresence', 'GstCaps'],
    returns: own('GObject'),
  },
});
const base = declare('gst_base_transform_', { get_type: { returns: 'GType' } }, baseLibrary);
const classes = declare('g_type_class_', { ref: { params: ['GType'], returns: 'gpointer' } });

const GST_RANK_NONE = 0;
const SlotIndex = { propose_allocation: 7, transform_ip: 19 } as const;
const DEFINITION_KEY = 'gobject-host-definition';

/**
 * The parent of all transforms. Two slots of `GstBaseTransformClass` are described on this type, so
 * that the user's or a typelib's description of GstBaseTransform itself stays as it is.
 */
function transformBase(): GType {
  const parent = base.get_type();
  const type = GType.registerStatic({ name: 'JsTransform', parent, abstract: true });
  // The struct adds two gbooleans to GstElementClass, and then its functions.
  const offsetOf = (index: number): number =>
    parent.parent!.query()!.classSize + (1 + index) * SLOT_SIZE;
  definitions().rememberSlots(type, [
    {
      name: 'offerAllocation',
      offset: offsetOf(SlotIndex.propose_allocation),
      spec: { params: [unused, 'gpointer'], returns: 'gboolean' },
    },
    {
      name: 'changeInPlace',
      offset: offsetOf(SlotIndex.transform_ip),
      // As a GstBuffer the argument would get a second reference, and could not be written to.
      spec: { params: ['gpointer'], returns: 'GstFlowReturn' },
    },
  ]);
  return type;
}

type Transform = (this: GObject, sample: Sample) => unknown;

function vfuncsFor(transform: Transform): TypeInfo['vfuncs'] {
  const inputs = new WeakMap<GObject, { pad: GObject; caps: CapsCache }>();
  return {
    // With no offer from the elements behind this one, frames come in their format's plain layout.
    offerAllocation: () => true,
    changeInPlace(buffer): string {
      if (!inputs.has(this)) inputs.set(this, { pad: getPad(this, 'sink'), caps: new CapsCache() });
      const { pad, caps } = inputs.get(this)!;
      try {
        using loan = new Loan(buffer as Pointer, caps.ofPad(pad), 'read-write', this);
        const result = transform.call(this, loan.sample);
        if (!isPromise(result)) return 'ok';
        result.catch(() => {});
        throw invalidState('A transform must not be async: its frame goes on when it returns.');
      } catch (error) {
        postError(this, error);
        return 'error';
      }
    },
  };
}

function registerFactory(name: string, type: GType, caps: Caps, digest: string): void {
  const klass = classes.ref(type);
  gst.element_class_set_metadata(klass, name, 'Filter', 'Defined with defineTransform', 'unknown');
  gst.element_class_add_metadata(klass, DEFINITION_KEY, digest);
  for (const direction of ['sink', 'src']) {
    const template = gst.pad_template_new(direction, direction, 'always', Boxed.of(caps)!)!;
    gst.element_class_add_pad_template(klass, template);
  }
  gst.element_register(null, name, GST_RANK_NONE, type);
}

/**
 * Registers an element that changes each buffer with a JavaScript function, and gives its type. The
 * function runs on this thread while the stream waits. If it throws, the pipeline fails.
 *
 * @throws {HostError} `ERR_TYPE_CONFLICT` if another element or definition has the name.
 * @example
 * ```js
 * defineTransform({
 *   name: 'paint',
 *   caps: 'video/x-raw, format=GRAY8',
 *   properties: { shade: { type: 'guchar', default: 0 } },
 *   transform({ data }) {
 *     data.fill(this.shade);
 *   },
 * });
 * const pipeline = parseLaunch('videotestsrc num-buffers=1 ! paint shade=7 ! appsink name=out');
 * await pipeline.play();
 * for await (const { data } of pipeline.samples('out')) console.log(data[0]); // Prints: 7
 * await pipeline.stop();
 * ```
 */
export function defineTransform<const P = unknown>(
  definition: TransformDefinition<P>,
): GType<TransformElement<P>> {
  const subject = 'defineTransform';
  const keys = ['name', 'caps', 'properties', 'transform'] as const;
  const given = checkOptions(checkRecord(definition, subject), subject, keys);
  const name = checkString(given.name, `${subject}, name`);
  if (!/^[a-z][\w-]*$/i.test(name)) {
    throw invalidValue(`${subject}, name`, "a letter, then letters, digits, '-' and '_'", name);
  }
  const caps = toCaps(given.caps, `${subject}, caps`);
  const transform = checkFunction(given.transform, `${subject}, transform`) as Transform;
  // As for any type, workers and test files may each give the same definition.
  const digest = createHash('sha256')
    .update(`${String(caps)}\n${String(transform)}`)
    .digest('hex');

  using lock = GMutex.named('gobject-host/gstreamer/transforms');
  return lock.withLock(() => {
    const existing = gst.element_factory_find(name);
    if (existing && gst.element_factory_get_metadata(existing, DEFINITION_KEY) !== digest) {
      throw new HostError(
        'ERR_TYPE_CONFLICT',
        `${subject}: GStreamer has a different element '${name}' already. Choose another name.`,
      );
    }
    const type = GType.registerStatic({
      name: `JsTransform-${name}`,
      parent: transformBase(),
      properties: given.properties ?? {},
      vfuncs: vfuncsFor(transform),
    } as never) as GType;
    if (!existing) registerFactory(name, type, caps, digest);
    return type as GType<TransformElement<P>>;
  });
}
