// What a function looks like from JavaScript. Calls and declarations both follow from this.
import type { FunctionModel, SignatureModel, Table, ValueFacts, ValueModel } from './model';

/** A namespace or a type: whatever has the function among its members. */
export interface Owner {
  readonly functions?: Table<FunctionModel>;
  readonly methods?: Table<FunctionModel>;
}

/** The function that gives the result of an asynchronous one. */
export interface Finish {
  readonly name: string;
  readonly model: FunctionModel;
  readonly isMethod: boolean;
}

/** The parameters that a promise replaces, as indices into `params`. */
export interface PromiseShape {
  readonly callback: number;
  /** -1 if the function takes none. */
  readonly cancellable: number;
  /** Without one, the promise gives the `GAsyncResult`. */
  readonly finish: Finish | undefined;
}

export interface CallShape {
  /** What JavaScript passes, without the instance of a method. */
  readonly inputs: readonly ValueFacts[];
  /** How many of those it may not leave out. */
  readonly required: number;
  /** What JavaScript gets, or for a promise what that resolves to. */
  readonly outputs: readonly ValueFacts[];
  readonly promise?: PromiseShape;
}

export const READY_CALLBACK = 'Gio.AsyncReadyCallback';
const CANCELLABLE: readonly unknown[] = ['Gio.Cancellable', 'GCancellable'];
const ASYNC_RESULT: readonly unknown[] = ['Gio.AsyncResult', 'GAsyncResult'];

export function factsOf(value: ValueModel): ValueFacts {
  return typeof value === 'string' ? { type: value } : value;
}

/** The parameters that JavaScript sees in one direction or the other. */
export function visibleParams(signature: SignatureModel): ValueFacts[] {
  const params = (signature.params ?? []).map(factsOf);
  const arrays = [{ ...factsOf(signature.returns ?? 'void'), out: true }, ...params];
  // Only the caller can know the length that goes in for an array that comes out.
  const isImplied = (param: ValueFacts, index: number): boolean =>
    arrays.some(({ lengthParam, out }) => lengthParam === index && (!out || param.out));
  return params.filter(
    (param, index) =>
      !param.skip &&
      param.type !== 'userData' &&
      param.type !== 'destroyNotify' &&
      !isImplied(param, index),
  );
}

/** The shape of a callback, a virtual function, or a function that returns no promise. */
export function plainShape(signature: SignatureModel, without: readonly unknown[] = []): CallShape {
  const params = visibleParams(signature).filter((param) => !without.includes(param));
  const inputs = params.filter(({ out }) => !out);
  const returns = factsOf(signature.returns ?? 'void');
  return {
    inputs,
    required: inputs.findLastIndex(({ nullable }) => !nullable) + 1,
    outputs: [
      ...(returns.type === 'void' || returns.skip ? [] : [returns]),
      ...params.filter(({ out, inout }) => out || inout),
    ],
  };
}

function takesOnlyTheResult(model: FunctionModel | undefined): model is FunctionModel {
  const inputs = model ? plainShape(model).inputs : [];
  return inputs.length === 1 && ASYNC_RESULT.includes(inputs[0]!.type);
}

/** Variants share a finishing function: `new_from_stream_at_scale_async` has `new_from_stream_finish`. */
function findFinish(name: string, owner: Owner): Finish | undefined {
  const words = name.split('_').filter((word) => word !== 'async');
  for (; words.length > 0; words.pop()) {
    const stem = words.join('_');
    // A `v` marks the variant that takes an array, as in `save_to_streamv_async`.
    for (const candidate of [stem, `${stem}_async`, stem.replace(/v$/, '')].map(
      (it) => `${it}_finish`,
    )) {
      for (const table of [owner.methods, owner.functions]) {
        const model = table?.[candidate];
        if (takesOnlyTheResult(model)) {
          return { name: candidate, model, isMethod: table === owner.methods };
        }
      }
    }
  }
  return undefined;
}

/** Since GLib 2.82, `copy_async` and `move_async` of `Gio.File` take this callback as a closure. */
function isReadyCallback({ callback, type, name }: ValueFacts): boolean {
  return callback === READY_CALLBACK || (type === 'GClosure' && name === 'ready_callback_closure');
}

/** The shape of the function or method that `owner` has under this name. */
export function callShape(name: string, model: FunctionModel, owner: Owner): CallShape {
  const params = (model.params ?? []).map(factsOf);
  const callback = params.findLastIndex(isReadyCallback);
  // A function with a result, such as g_task_new, takes the callback for another purpose.
  if (callback < 0 || factsOf(model.returns ?? 'void').type !== 'void') return plainShape(model);
  const cancellable = params.findLastIndex(({ type }) => CANCELLABLE.includes(type));
  const finish = findFinish(name, owner);
  return {
    ...plainShape({ ...model, params }, [params[callback], params[cancellable]]),
    outputs: finish ? plainShape(finish.model).outputs : [{ type: 'GAsyncResult' }],
    promise: { callback, cancellable, finish },
  };
}
