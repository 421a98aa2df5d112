// The child's end of RemotePlugin.func().
import { Form } from '../native/enums';
import { signatureOf, type NativeFunction, type Signature } from '../call/function';
import type { Parameter } from '../call/signature';
import type { GModule } from '../module/gmodule';
import { isStructPointer, type ChildArguments } from './child-arguments';
import { adoptDefinition, isDataStruct, type Definition } from './structs';
import { unpack, type FunctionWire, type LentFunctions } from './values';

interface Crossing {
  readonly module: () => GModule;
  readonly toParent: (value: unknown) => unknown;
  readonly childArguments: ChildArguments;
}

export class ChildFunctions {
  readonly #crossing: Crossing;
  readonly #wires = new Map<number, FunctionWire>();
  readonly #functions = new Map<number, NativeFunction>();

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

  /** Gives the result, and then for each argument the buffer or the struct that C may have changed. */
  call(
    id: number,
    wire: FunctionWire | null,
    wires: unknown,
    callbacks: LentFunctions,
    onPool: boolean,
  ): unknown {
    if (wire) this.#wires.set(id, wire);
    return this.#crossing.childArguments.during(wires, callbacks, (argumentsFor) => {
      const fn = this.#function(id);
      const { inputs } = signatureOf(fn);
      const args = argumentsFor(inputs);
      const mayChange = (input: Parameter, arg: unknown): boolean =>
        input.type.form === Form.buffer ||
        (isStructPointer(input) && !input.isOut && isDataStruct(arg));
      const reply = (result: unknown): unknown =>
        this.#crossing.toParent([
          result,
          ...inputs.map((input, index) => (mayChange(input, args[index]) ? args[index] : null)),
        ]);
      return onPool ? fn.async(...args).then(reply) : reply(fn(...args));
    });
  }
}
