// The arguments of a call in the child, with a stand-in for each function of the parent.
import type { Parameter } from '../call/signature';
import type { Boxed } from '../gobject/value/boxed';
import { Form, Scope } from '../native/enums';
import { GError } from '../support/errors';
import { askParent, tellParent } from './serve';
import { copyInto } from './structs';
import type { CallbackMode, CallbackReply, Invocation, LentFunctions } from './values';

interface Crossing {
  readonly toParent: (value: unknown) => unknown;
  readonly fromParent: <T>(wire: unknown) => T;
}

/** Gives the arguments. `inputs` has the C parameter of each argument that has one. */
export type ArgumentsFor = (inputs: readonly (Parameter | undefined)[]) => unknown[];

export const isStructPointer = ({ type }: Parameter): boolean =>
  type.form === Form.struct && !type.isInline;

export class ChildArguments {
  readonly #crossing: Crossing;
  // Nothing else says when C has let go of a GClosure, or of a callback that is 'notified'.
  readonly #collected = new FinalizationRegistry<number>((id) => this.#forget(id));

  constructor(crossing: Crossing) {
    this.#crossing = crossing;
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
  #parentFunction(
    id: number,
    { callback, scope }: Partial<Parameter> = {},
  ): (...args: unknown[]) => unknown {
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
   * Runs `call`. When that has ended, or its promise has settled, the parent is told to forget each
   * of its functions that C does not keep.
   */
  during(
    wires: unknown,
    callbacks: LentFunctions,
    call: (argumentsFor: ArgumentsFor) => unknown,
  ): unknown {
    const unused = new Set(callbacks.filter((each) => each !== null));
    const forgetUnused = (): void => unused.forEach((each) => this.#forget(each));
    const argumentsFor: ArgumentsFor = (inputs) =>
      this.#crossing.fromParent<unknown[]>(wires).map((arg, index) => {
        const callback = callbacks[index] ?? null;
        if (callback === null) return arg;
        const standIn = this.#parentFunction(callback, inputs[index]);
        if (inputs[index]?.scope !== Scope.call && unused.delete(callback))
          this.#collected.register(standIn, callback);
        return standIn;
      });
    let result: unknown;
    try {
      result = call(argumentsFor);
      return result instanceof Promise ? result.finally(forgetUnused) : result;
    } finally {
      if (!(result instanceof Promise)) forgetUnused();
    }
  }
}
