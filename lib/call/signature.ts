// Checks a signature once, and makes the plan that the addon and all calls follow.
import { checkArray, checkInteger, checkOptions } from '../support/validate';
import { Form, Limit, Role, Scope } from '../native/enums';
import type { SignatureWire } from '../native/sections/function';
import { kindOfType } from '../gobject/type/gtype';
import { fitsRegister, flagIn, refuseSpec } from './c-type';
import { checkParameter, checkResult, type Parameter } from './parameters';
import { NO_SCOPE, type TypeScope } from './type-names';

export type { Parameter };

export const MAX_PARAMETERS = Limit.parameters;
// A callback may take a callback, which may take one in turn.
const MAX_CALLBACK_DEPTH = 3;

export interface CheckedSignature extends SignatureWire {
  readonly params: readonly Parameter[];
  readonly returns: Parameter;
  /** The parameters whose values JavaScript passes, or as the callee gets. */
  readonly inputs: readonly Parameter[];
  /** The result and the out parameters that JavaScript gets, or as the callee returns. */
  readonly outputs: readonly Parameter[];
}

function checkLengthOf(array: Parameter, params: readonly Parameter[]): void {
  if (array.length === undefined) return;
  const length = params[array.length];
  const name = `parameter ${array.length + 1}, which 'lengthParam' names by its index ${array.length},`;
  if (!/int|long/.test(length?.type.numberKind ?? ''))
    throw refuseSpec(array.subject, `${name} must be an integer.`);
  if ((array.isIn || array.callerAllocates) && !length!.isIn)
    throw refuseSpec(array.subject, `${name} cannot be 'out', since C needs it.`);
}

/** The index of the callback's destroy notify, or that of the user data's callback. */
function partnerOf(params: readonly Parameter[], index: number): number | undefined {
  const { role, scope, named, subject } = params[index]!;
  const indicesOf = (wanted: number): number[] =>
    params.flatMap((each, at) => (each.role === wanted ? [at] : []));
  if (named !== undefined && params[named]?.role !== Role.callback)
    throw refuseSpec(subject, "'for' must be the index of a callback.");
  if (role === Role.userData) {
    const callbacks = indicesOf(Role.callback);
    return named ?? callbacks.findLast((at) => at < index) ?? callbacks[0];
  }
  if (role !== Role.callback || scope !== Scope.notified) return undefined;
  const notifies = indicesOf(Role.destroyNotify);
  const partner =
    notifies.find((at) => params[at]!.named === index) ??
    notifies.find((at) => at > index) ??
    notifies.at(-1);
  if (partner === undefined)
    throw refuseSpec(subject, "scope 'notified' needs a 'destroyNotify' parameter.");
  return partner;
}

/** Decides which values JavaScript sees, in which order, and how each travels. */
function plan(
  declared: readonly Parameter[],
  result: Parameter,
): Pick<CheckedSignature, 'params' | 'returns' | 'inputs' | 'outputs'> {
  const all = [result, ...declared];
  for (const each of all) checkLengthOf(each, declared);
  const [inputs, outputs]: [Parameter[], Parameter[]] = [[], []];
  const [returns, ...params] = all.map((parameter, place): Parameter => {
    const { type, role, isIn, isOut, isSkipped } = parameter;
    const arrays = all.filter(({ length }) => length === place - 1);
    const isVisible = !isSkipped && (role === Role.value || role === Role.callback);
    const isInput = isVisible && isIn && !arrays.some((array) => array.isIn);
    const comesBack = place === 0 ? type.size > 0 : isOut;
    const isOutput =
      isVisible && comesBack && !arrays.some((array) => array.isOut || array === result);
    const isHandle =
      type.form === Form.plain && kindOfType(type.gtype) === 'object' && !type.isOwned;
    const planned = {
      ...parameter,
      input: isInput ? inputs.length : undefined,
      output: isOutput ? outputs.length : undefined,
      inputIsRegister: isInput && (fitsRegister(type) || isHandle),
      outputIsRegister: isOutput && fitsRegister(type),
      partner: place === 0 ? undefined : partnerOf(declared, place - 1),
    };
    if (isInput) inputs.push(planned);
    if (isOutput) outputs.push(planned);
    return planned;
  });
  return { returns: returns!, params, inputs, outputs };
}

function check(
  signature: unknown,
  subject: string,
  scope: TypeScope,
  depth: number,
): CheckedSignature {
  if (depth > MAX_CALLBACK_DEPTH)
    throw refuseSpec(subject, `callbacks may be nested at most ${MAX_CALLBACK_DEPTH} deep.`);
  const ownKeys = depth === 0 ? (['variadicFrom', 'keepsArguments'] as const) : [];
  const given = checkOptions(signature, subject, ['params', 'returns', 'throws', ...ownKeys]);
  const specs = checkArray(given.params ?? [], `${subject}, params`, MAX_PARAMETERS);
  const variadicFrom =
    given.variadicFrom === undefined
      ? undefined
      : checkInteger(given.variadicFrom, `${subject}, variadicFrom`, 1, specs.length);
  const position = {
    scope,
    isOfCallback: depth % 2 === 1,
    checkCallback: (inner: unknown, name: string) => check(inner, name, scope, depth + 1),
  };
  const params = specs.map((spec, index) =>
    checkParameter(spec, {
      ...position,
      subject: `${subject}, parameter ${index + 1}`,
      isVariadic: index >= (variadicFrom ?? Infinity),
    }),
  );
  const returns = checkResult(given.returns, { ...position, subject: `${subject}, result` });
  const throws = flagIn(given, 'throws', subject);
  const keepsArguments = flagIn(given, 'keepsArguments', subject);
  if (throws && variadicFrom !== undefined) {
    throw refuseSpec(
      subject,
      "'throws' adds a last parameter, which a variadic function cannot have. Declare its GError as an out parameter.",
    );
  }
  if (keepsArguments && params.some(({ type }) => type.form === Form.buffer)) {
    throw refuseSpec(
      subject,
      "C cannot keep a 'buffer' after the call. Declare it as an array of 'guint8'.",
    );
  }
  return { subject, throws, keepsArguments, variadicFrom, ...plan(params, returns) };
}

export function checkSignature(
  signature: unknown,
  name: string,
  scope = NO_SCOPE,
): CheckedSignature {
  return check(signature, name, scope, 0);
}

/** Of a function that JavaScript implements and C calls. */
export function checkCalleeSignature(
  signature: unknown,
  name: string,
  scope = NO_SCOPE,
): CheckedSignature {
  return check(signature, name, scope, 1);
}
