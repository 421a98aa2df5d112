// The child's end of RemotePlugin.func().
import { GError } from '../support/errors';
import { Form, Scope } from '../native/enums';
import { signatureOf, type NativeFunction, type Signature } from '../call/function';
import type { Parameter } from '../call/signature';
import type { Boxed } from '../gobject/value/boxed';
import type { GModule } from '../module/gmodule';
import { askParent, tellParent } from './serve';
import { adoptDefinition, copyInto, isDataStruct, type Definition } from './structs';
import {
  unpack,
  type CallbackMode,
  type CallbackReply,
  type FunctionWire,
  type Invocation,
} from './values';

interface Crossing {
  readonly module: () => GModule;
  readonly toParent: (value: unknown) => unknown;
  readonly fromParent: <T>(wire: unknown) => T;
}

const isStructPointer = ({ type }: Parameter): boolean =>
  type.form === Form.struct && !type.isInline;

export class ChildFunctions {
  readonly #crossing: Crossing;
  readonly #wires = new Map<number, FunctionWire>();
  readonly #functions = new Map<number, NativeFunction>();
  // Nothing else says when C has let go of a GClosure, or of a callback that is 'notified'.
  readonly #collected = new FinalizationRegistry<number>((id) => this.#forget(id));

  constructor(crossing: Crossing) {
    this.#crossing = crossing;
  }

  #function(id: number): NativeFunction {
    let fn = this.#functions.get(id);
    if (fn === undefined) {
      const { symbol, signature, definitions } = this.#wires.get(id)!;
      const plain = (wire: unknown): unknown => unpack(wire, () => undefined);
      for (const each of definitions)
        adoptDefinition({ ...each, options: plain(each.options) } as Definition, plain);
      this.#functions.set(
        id,
        (fn = this.#crossing.module().func(symbol, plain(signature) as Signature)),
      );
    }
    return fn;
  }

  #invocation(callback: number, mode: CallbackMode, args: unknown[]): Invocation {
    return {
      callback,
      args: this.#crossing.toParent([mode, ...args]),
      needsAnswer: mode.waits === true,
    };
  }

  #forget(callback: number): void {
    tellParent(this.#invocation(callback, { isGone: true }, []));
  }

  /** A parameter without a callback's signature is a GClosure. */
  #parentFunction(id: number, { callback, scope }: Parameter): (...args: unknown[]) => unknown {
    const needsResult = !callback || callback.outputs.length > 0;
    const throws = callback?.throws === true;
    const waits = needsResult || throws || callback.inputs.some(isStructPointer);
    const mode = { needsResult, throws, waits, isLast: scope === Scope.async };
    return (...args) => {
      const invocation = this.#invocation(id, mode, args);
      if (!waits) return tellParent(invocation);
      const reply = this.#crossing.fromParent<CallbackReply | undefined>(askParent(invocation));
      reply?.structs?.forEach(
        (changed, index) => changed && copyInto(args[index] as Boxed, changed as Boxed),
      );
      if (reply?.error instanceof GError) throw reply.error;
      return reply?.result;
    };
  }

  /**
   * Gives the result, and then for each argument the buffer or the struct that C may have changed.
   * `callbacks` has the parent's function for each argument that is one.
   */
  call(
    id: number,
    wire: FunctionWire | null,
    wires: unknown,
    callbacks: (number | null)[],
    onPool: boolean,
  ): unknown {
    if (wire) this.#wires.set(id, wire);
    const unused = new Set(callbacks.filter((each) => each !== null));
    const forgetUnused = (): void => unused.forEach((each) => this.#forget(each));
    let isPending = false;
    try {
      const fn = this.#function(id);
      const { inputs } = signatureOf(fn);
      const args = this.#crossing.fromParent<unknown[]>(wires).map((arg, index) => {
        const [callback = null, input] = [callbacks[index], inputs[index]];
        if (callback === null || input === undefined) return arg;
        const standIn = this.#parentFunction(callback, input);
        if (input.scope !== Scope.call && unused.delete(callback))
          this.#collected.register(standIn, callback);
        return standIn;
      });
      const mayChange = (input: Parameter, arg: unknown): boolean =>
        input.type.form === Form.buffer ||
        (isStructPointer(input) && !input.isOut && isDataStruct(arg));
      const reply = (result: unknown): unknown =>
        this.#crossing.toParent([
          result,
          ...inputs.map((input, index) => (mayChange(input, args[index]) ? args[index] : null)),
        ]);
      if (!onPool) return reply(fn(...args));
      isPending = true;
      return fn
        .async(...args)
        .then(reply)
        .finally(forgetUnused);
    } finally {
      if (!isPending) forgetUnused();
    }
  }
}
