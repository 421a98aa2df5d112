// What a signature looks like. inference.ts has the TypeScript function type that follows from it.
import type { TypeRef } from '../gobject/type/gtype';
import type { EnumType } from './enums';
import type { ArgumentsOf, ResultOf } from './inference';
import type { AnyStructClass } from './struct-typing';

export type { ArgumentsOf, CallbackOf, InputOf, ResultOf, ValueOf } from './inference';

/** A type in a signature: a name, a `GType`, a struct's class, or an enum without a GType. */
export type SpecType = TypeRef | AnyStructClass | EnumType;

/** Describes an item of an array, a list or a table when its type alone is not enough. */
export interface ItemSpec {
  /** The type of the value, such as `'gint'`, `'gchararray'`, `'GList'` or `'array'`. */
  readonly type: SpecType;
  /**
   * What the receiver frees: nothing (`'none'`, the default), an array, list or table without its
   * items (`'container'`), or everything (`'full'`). Items follow their container.
   */
  readonly transfer?: 'none' | 'container' | 'full';
  /** Whether the value may be `null`. The default is `false`. */
  readonly nullable?: boolean;
  /** The items of an array or a list, or the keys and the values of a `GHashTable`. */
  readonly of?:
    SpecType | ItemSpec | readonly [key: SpecType | ItemSpec, value: SpecType | ItemSpec];
  /** The number of items of an `'array'` that always has as many. */
  readonly fixedSize?: number;
  /** Whether an item that is zero or NULL ends an `'array'`. */
  readonly zeroTerminated?: boolean;
  /** Whether C has the struct or the `GValue` itself, and not a pointer to it. */
  readonly byValue?: boolean;
  /**
   * Whether a struct that C keeps is used in place. By default JavaScript gets a copy. You must not
   * use a borrowed struct after C has freed it.
   */
  readonly borrowed?: boolean;
  /** The function that frees a `'gpointer'` or a struct from C. It implies transfer `'full'`. */
  readonly free?: string;
}

/** Describes a parameter or a result of a C function when its type alone is not enough. */
export interface ValueSpec extends ItemSpec {
  /** The index in `params` of the parameter that has the length of an `'array'`. */
  readonly lengthParam?: number;
  /** Whether JavaScript neither passes nor gets this value. C gets zero for it. */
  readonly skip?: boolean;
}

/** Describes a parameter of a C function, which may be an out parameter. */
export interface ArgumentSpec extends ValueSpec {
  /**
   * Whether C writes a value through this parameter. The caller passes no argument for an out
   * parameter, and receives its value with the result.
   */
  readonly out?: boolean;
  /** Whether the caller passes a value, and receives the new value as that of an out parameter. */
  readonly inout?: boolean;
  /** Whether the caller provides the struct or the array of an out parameter, for C to fill in. */
  readonly callerAllocates?: boolean;
  /** For `'userData'` and `'destroyNotify'`: the index of their callback, if there are several. */
  readonly for?: number;
}

/** Another name of `ArgumentSpec`. It has nothing to do with `GParamSpec`. */
export type ParamSpec = ArgumentSpec;

/** Describes the C type of a callback. */
export interface CallbackSignature {
  /** The parameters that C passes to the callback, including any `'userData'`. */
  readonly params?: readonly (SpecType | ArgumentSpec | CallbackSpec)[];
  /** The result that the callback returns to C. The default is `'void'`. */
  readonly returns?: SpecType | ValueSpec;
  /** Whether the callback has a last `GError **` parameter, which gets what the function throws. */
  readonly throws?: boolean;
}

/** Describes a parameter that is a function pointer. The caller passes a JavaScript function. */
export interface CallbackSpec {
  /** The parameters and the result of the callback. */
  readonly callback: CallbackSignature;
  /**
   * How long C may call the callback: only during the call (`'call'`, the default), once at any
   * later time (`'async'`), until C calls the `'destroyNotify'` parameter (`'notified'`), or
   * any number of times at any time (`'forever'`).
   */
  readonly scope?: 'call' | 'async' | 'notified' | 'forever';
  /** Whether the caller may pass `null` in place of a function. The default is `false`. */
  readonly nullable?: boolean;
}

/**
 * Describes the parameters and the result of a C function. The description must match the C
 * declaration: a wrong signature can crash the process.
 *
 * @example
 * ```js
 * const plugin = loadPlugin('./libcounter.so');
 * const divide = plugin.module.func('demo_counter_divide', {
 *   params: ['DemoCounter', 'gint'],
 *   returns: 'gint',
 *   throws: true,
 * });
 * console.log(divide(plugin.type('DemoCounter').create({ value: 6 }), 2)); // Prints: 3
 * ```
 */
export interface Signature {
  /** The function's parameters, in order. There may be at most 32. */
  readonly params?: readonly (SpecType | ArgumentSpec | CallbackSpec)[];
  /** The function's result. The default is `'void'`. */
  readonly returns?: SpecType | ValueSpec;
  /**
   * Whether the function has a last `GError **` parameter, which you leave out of `params`. If C
   * sets the error, the call throws it as a `GError`.
   */
  readonly throws?: boolean;
  /** The index of the first parameter that belongs to the `...` of a variadic function. */
  readonly variadicFrom?: number;
  /**
   * Whether C goes on using the arguments after the call, until it has called the callback whose
   * scope is `'async'`. The default is `false`.
   */
  readonly keepsArguments?: boolean;
}

/**
 * A C function that JavaScript can call. `func()` makes it. It keeps its library open until you
 * dispose of it or it is garbage-collected.
 */
export interface NativeFunction<S extends Signature = Signature> extends Disposable {
  /**
   * Calls the C function on this thread. If the result and the out parameters are several values
   * together, they are returned as an array.
   *
   * @throws {HostError} `ERR_INVALID_VALUE` if the number of arguments is wrong, or one does not
   *   fit.
   * @throws {HostError} `ERR_INVALID_STATE` if the function or an argument has been released.
   * @throws {GError} if the signature has `throws` and C reports an error.
   */
  (...args: ArgumentsOf<S>): ResultOf<S>;
  /**
   * Calls the C function on a pool thread, so that JavaScript keeps running. The promise resolves
   * to what a direct call would return, or rejects with what it would throw.
   */
  async(...args: ArgumentsOf<S>): Promise<ResultOf<S>>;
}
