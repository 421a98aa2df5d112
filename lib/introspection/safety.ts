// Functions that are described correctly and still must not be called: JavaScript's values own
// what they wrap, so a second owner who frees it would free it twice.
import type { FunctionModel, TypeModel, ValueFacts } from './model';
import { callShape, factsOf, type Owner as Members } from './shape';

type Owner = Members & Pick<TypeModel, 'typeName'>;

const FREES =
  'it would free what JavaScript owns. The garbage collector frees a value, and release() frees ' +
  'it at once';
const COUNTS =
  "it would upset the reference that JavaScript holds. A value's wrapper keeps it alive";
const ENDS = 'it would end the process or the thread';
const LOCKS =
  "a mistake with a bare lock would hang or abort. Use this package's own classes for locks";
const WAITS =
  "it would wait for ever on an empty queue. Use timeoutPop(), or this package's own GAsyncQueue";
const FILLS_LATER =
  'it fills a buffer after it has returned. Use the variant that gives a GBytes, such as ' +
  'readBytesAsync';

/** Functions of GLib, GObject and GStreamer whose names do not give them away. */
const BY_SYMBOL: readonly (readonly [symbols: RegExp, reason: string])[] = [
  [/^g_(try_)?realloc|^g_slice_free|^g_(dir|module)_close$|^g_hash_table_destroy$/, FREES],
  [/^g_(atomic_)?rc_box_release|^g_ref_string_|^g_type_free_instance$|^gst_clear_/, FREES],
  [/^g_(tree|node|timer|scanner|hook)_destroy|^g_boxed_free$|^g_nullify_pointer$/, FREES],
  [/^g_value_(take_(string|boxed)|set_\w+_take_ownership)$/, FREES],
  [/^g_(mutex|rec_mutex|rw_lock|cond)_|^g_async_queue_(\w+_)?(un)?lock(ed)?$/, LOCKS],
  [/^g_async_queue_pop$/, WAITS],
  [/^g_(pointer_)?bit_(try|un)?lock(_and_[gs]et)?$/, LOCKS],
  [/^gst_(mini_)?object_(replace|take|steal)$|^g_signal_handlers_destroy$/, COUNTS],
  [/^g_assert|^g_abort$|^g_thread_exit$|^g_on_error_|^g_log_set_writer_func$/, ENDS],
  // Node aborts when the descriptors of its event loop are closed.
  [/^g_closefrom$/, ENDS],
];

const REFERENCE_NAMES = ['ref_sink', 'sink', 'take_ref', 'force_floating'];
const FREEING_WORD = /^(unref|free|freev|strfreev)$/;

function isPointer({ type = '', out }: ValueFacts): boolean {
  return !out && (type === 'gpointer' || type === 'gchararray' || !/^g[a-z0-9]+$/.test(type));
}

/** Whether the name says that a function frees its instance or its argument. */
function freesByName(name: string, model: FunctionModel, owner: Owner, isClass: boolean): boolean {
  if (FREEING_WORD.test(name)) return true;
  const isMethod = owner.methods?.[name] === model;
  // An object is freed by nothing but unref. A method such as free_buffers leaves it alive.
  if (isMethod && isClass) return false;
  if (isMethod && name === 'destroy') return model.symbol !== 'g_source_destroy';
  const words = name.split('_');
  if (words.some((word) => ['get', 'set', 'is', 'has'].includes(word))) return false;
  const last = words.findLast((word) => !['full', 'all', 'sized'].includes(word)) ?? '';
  if (!FREEING_WORD.test(words[0]!) && !FREEING_WORD.test(last)) return false;
  // What is annotated as taken gets a copy, or a reference of its own. That takes a GType.
  if (isMethod) return model.instanceTransfer !== 'full' || owner.typeName === undefined;
  const pointers = (model.params ?? []).map(factsOf).filter(isPointer);
  const isVoid = factsOf(model.returns ?? 'void').type === 'void';
  return (
    pointers.some(({ transfer }) => transfer !== 'full') && (isVoid || FREEING_WORD.test(last))
  );
}

/**
 * Why calling this member of `owner` throws, or nothing if it can be called. `isClass` says
 * whether `owner` is a class or an interface.
 */
export function refusalOf(
  name: string,
  model: FunctionModel,
  owner: Owner,
  isClass = false,
): string | undefined {
  if (freesByName(name, model, owner, isClass)) return FREES;
  if (REFERENCE_NAMES.includes(name)) return COUNTS;
  // A reference that is returned as ours does no harm. Any other could never be given back.
  if (name === 'ref' && factsOf(model.returns ?? 'void').transfer !== 'full') return COUNTS;
  const listed = BY_SYMBOL.find(([symbols]) => symbols.test(model.symbol));
  if (listed) return listed[1];
  if (model.unusable !== undefined) return model.unusable;
  const hasBuffer = model.params?.some((param) => factsOf(param).callerAllocates);
  return hasBuffer && callShape(name, model, owner).promise ? FILLS_LATER : undefined;
}
