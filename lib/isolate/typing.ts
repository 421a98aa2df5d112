// The type that a C function has when it is called from another process.
import type { ArgumentsOf, ResultOf, Signature } from '../call/typing';
import type { GObject } from '../gobject/object/gobject';
import type { GType } from '../gobject/type/gtype';
import type { Boxed } from '../gobject/value/boxed';
import type { Pointer } from '../gobject/value/pointer';
import type { RemoteHandle, RemoteObject } from './remote-object';

type Each<Values> = { [Index in keyof Values]: Remote<Values[Index]> };

type Remote<Value> = Value extends GObject
  ? RemoteObject
  : Value extends Boxed | Pointer
    ? RemoteHandle
    : Value extends GType
      ? string
      : Value extends (...params: infer Params) => infer Result
        ? (...params: Extract<Each<Params>, unknown[]>) => Remote<Result>
        : Value extends readonly unknown[]
          ? Each<Value>
          : Value;

type RemoteArguments<S> = Extract<Each<ArgumentsOf<S>>, unknown[]>;

export interface RemoteFunction<S extends Signature = Signature> {
  /** Makes the call on the child's main thread, after all earlier ones. */
  (...args: RemoteArguments<S>): Promise<Remote<ResultOf<S>>>;
  /** Makes the call on a pool thread of the child, which goes on with later ones meanwhile. */
  async(...args: RemoteArguments<S>): Promise<Remote<ResultOf<S>>>;
}
