// The type that a C function has when it is called from another process.
import type { ArgumentsOf, ResultOf, Signature } from '../call/typing';
import type { GObject } from '../gobject/object/gobject';
import type { GType } from '../gobject/type/gtype';
import type { Boxed } from '../gobject/value/boxed';
import type { Pointer } from '../gobject/value/pointer';
import type { RemoteHandle, RemoteObject } from './remote-object';

type Each<Values> = { [Index in keyof Values]: Remote<Values[Index]> };

/** A struct is a handle if it is opaque, and a plain object if it has objects or pointers. */
type RemoteStruct<Value, Fields> = [keyof Fields] extends [never]
  ? RemoteHandle
  : [Extract<Fields[keyof Fields], GObject | Pointer>] extends [never]
    ? Value
    : Each<Fields>;

type Remote<Value> = Value extends GObject
  ? RemoteObject
  : Value extends Boxed & { toJSON(): infer Fields }
    ? RemoteStruct<Value, Fields>
    : Value extends Boxed | Pointer
      ? RemoteHandle
      : Value extends ReadonlyMap<infer Key, infer Item>
        ? Value extends Map<Key, Item>
          ? Map<Remote<Key>, Remote<Item>>
          : ReadonlyMap<Remote<Key>, Remote<Item>>
        : Value extends GType
          ? string
          : Value extends (...params: infer Params) => infer Result
            ? (...params: Extract<Each<Params>, unknown[]>) => Remote<Result>
            : Value extends readonly unknown[]
              ? Each<Value>
              : Value;

type RemoteArguments<S> = Extract<Each<ArgumentsOf<S>>, unknown[]>;

/** A C function of a spawned plugin. `RemotePlugin.func()` makes it. */
export interface RemoteFunction<S extends Signature = Signature> {
  /** Calls the function on the child's main thread, after all earlier calls have finished. */
  (...args: RemoteArguments<S>): Promise<Remote<ResultOf<S>>>;
  /** Calls the function on a pool thread of the child, so that later calls need not wait for it. */
  async(...args: RemoteArguments<S>): Promise<Remote<ResultOf<S>>>;
}
