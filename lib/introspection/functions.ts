// The JavaScript function for a function or a method of a model.
import { bindFunction, signatureOf } from '../call/function';
import type { Parameter } from '../call/signature';
import { functionSymbol, typeScopeOf } from '../module/gmodule';
import { KEEPS_STRINGS, lendingText, LENDS_TEXT } from './lending';
import type { FunctionModel } from './model';
import { memberName } from './names';
import { promiseFunction } from './promises';
import { refusalOf } from './safety';
import { perMember, type Member, type Scope } from './scope';
import { callShape, type Owner } from './shape';
import { memberSpec, naming, signatureSpecs, Unusable } from './specs';

export type Callable = ((this: unknown, ...args: unknown[]) => unknown) & {
  async?: (this: unknown, ...args: unknown[]) => Promise<unknown>;
};

/** A function of a namespace, or a function or method of one of its types. */
export interface Site {
  readonly scope: Scope;
  /** Absent for a function of the namespace itself. */
  readonly member?: Member;
  readonly table: 'functions' | 'methods';
  readonly name: string;
}

const inputFinders = new WeakMap<Callable, () => readonly Parameter[]>();

/** The C parameter of each argument of a function from `functionAt`, and first that of its instance. */
export function inputsOf(fn: Callable): readonly Parameter[] {
  return inputFinders.get(fn)?.() ?? [];
}

function withInputs(fn: Callable, find: () => readonly Parameter[]): Callable {
  inputFinders.set(fn, find);
  return fn;
}

function bindSymbol(
  { scope, member, table }: Site,
  subject: string,
  model: FunctionModel,
  starts: boolean,
): Callable {
  const isMethod = table === 'methods';
  const { params, ...rest } = signatureSpecs(scope, model, { shift: isMethod ? 1 : 0 });
  if (KEEPS_STRINGS.test(model.symbol)) {
    for (const param of params) if (param.type === 'gchararray') param.transfer = 'full';
  }
  const lendsText = LENDS_TEXT.test(model.symbol);
  if (lendsText) params[0] = { type: 'gpointer' };
  if (isMethod) params.unshift({ ...memberSpec(member!), transfer: model.instanceTransfer });
  const module = scope.library.moduleWith(model.symbol);
  const call = bindFunction(
    functionSymbol(module, model.symbol),
    subject,
    { ...rest, params, ...(starts && { keepsArguments: true }) } as never,
    { method: isMethod, optional: true, scope: typeScopeOf(module) },
  ) as unknown as Callable;
  return lendsText ? lendingText(call, module) : withInputs(call, () => signatureOf(call).inputs);
}

/** `object.method.async` has lost the object, so that is given as the first argument. */
function takeInstanceFirst(method: Callable): Callable {
  const onPool = method.async!;
  method.async = (instance, ...args) => onPool.apply(instance, args);
  return method;
}

function bind(site: Site, subject: string): Callable {
  const { scope, member, table, name } = site;
  const owner: Owner = member?.model ?? scope.model;
  const model = owner[table]![name]!;
  const isClass = member?.kind === 'classes' || member?.kind === 'interfaces';
  const reason = refusalOf(name, model, owner, isClass);
  if (reason !== undefined) throw new Unusable(reason);

  const shape = callShape(name, model, owner);
  const call = bindSymbol(site, subject, model, shape.promise !== undefined);
  if (!shape.promise) return table === 'methods' ? takeInstanceFirst(call) : call;
  const { finish, callback, cancellable } = shape.promise;
  const joined = promiseFunction({
    subject,
    model,
    shape,
    isMethod: table === 'methods',
    start: call,
    // Bound now, so that no operation starts whose result cannot be collected.
    finish:
      finish &&
      bind(
        { ...site, name: finish.name, table: finish.isMethod ? 'methods' : 'functions' },
        subject,
      ),
    module: scope.library.moduleWith(model.symbol),
  });
  return withInputs(joined, () => {
    const { inputs, params } = signatureOf(call);
    const declared = table === 'methods' ? params.slice(1) : params;
    return inputs.filter((each) => each !== declared[callback] && each !== declared[cancellable]);
  });
}

/** Stands for a function that cannot be bound. Each call tries again, and throws the reason. */
function retrying(subject: string, attempt: () => Callable): Callable {
  let bound: Callable | undefined;
  function call(this: unknown, ...args: unknown[]): unknown {
    return (bound ??= attempt()).apply(this, args);
  }
  Object.defineProperty(call, 'name', { value: subject });
  withInputs(call, () => inputsOf((bound ??= attempt())));
  return Object.assign(call, {
    async: async (...args: unknown[]) => (bound ??= attempt()).async!(...args),
  });
}

const made = perMember<object, Map<string, Callable>>(() => new Map());

/** The one function of this site. This never throws: a member that is unusable throws when called. */
export function functionAt(site: Site): Callable {
  const { scope, member, table, name } = site;
  const known = made(member ?? scope);
  const key = `${table} ${name}`;
  if (!known.has(key)) {
    const subject = `${member?.qualifiedName ?? scope.model.name}.${memberName(name)}`;
    const attempt = (): Callable => naming(subject, () => bind(site, subject));
    try {
      known.set(key, attempt());
    } catch {
      known.set(key, retrying(subject, attempt));
    }
  }
  return known.get(key)!;
}
