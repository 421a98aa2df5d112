// From the values of a model to the specs of a signature, as `func` takes them.
import { defineEnum, defineFlags } from '../call/enums';
import { defineRecord } from '../call/record';
import { functionSymbol } from '../module/gmodule';
import { invalidState } from '../support/messages';
import { namesIn } from './lazy';
import { hasHiddenState, whyNoField, whyNoSize } from './layout';
import type { FieldModel, SignatureModel, ValueFacts, ValueModel } from './model';
import { memberName, ownFormOf } from './names';
import {
  own,
  perMember,
  type Member,
  type EnumMember,
  type StructMember,
  type Scope,
} from './scope';
import { factsOf, READY_CALLBACK } from './shape';

type Spec = Record<string, unknown>;

/** The fields of a signature for `func`. */
export interface Specs {
  readonly params: Spec[];
  readonly returns: Spec;
  readonly throws: boolean;
}

/** Why a member cannot be used. Whoever knows the member's name makes an error of it. */
export class Unusable extends Error {}

/** Runs `make`, and names `subject` if a part of it turns out to be unusable. */
export function naming<Result>(subject: string, make: () => Result): Result {
  try {
    return make();
  } catch (error) {
    if (!(error instanceof Unusable)) throw error;
    throw invalidState(`${subject} cannot be used: ${error.message}.`);
  }
}

const MAX_DEPTH = 8;
const SOURCE = { type: 'GObject', nullable: true };
const READY: SignatureModel = { params: [SOURCE, 'GObject', 'userData'] };

const enumOf = perMember(({ qualifiedName, model }: EnumMember) =>
  (model.flags ? defineFlags : defineEnum)(
    qualifiedName,
    { ...model.values },
    {
      type: model.storage as never,
    },
  ),
);

function fieldSpec(struct: StructMember, name: string, field: FieldModel): Spec {
  return naming(`${struct.qualifiedName}.${memberName(name)}`, () => {
    const reason = whyNoField(struct, field);
    if (reason !== undefined) throw new Unusable(reason);
    const { offset, readonly, callback, lengthField, ...facts } = field;
    // JavaScript can pass a pointer to a function on, and nothing more.
    if (callback) return { type: 'gpointer', offset, writable: false };
    return {
      ...valueSpec(struct.scope, facts, { shift: 0, depth: 0 }),
      ...(lengthField !== undefined && { lengthField: memberName(lengthField) }),
      offset,
      writable: !readonly,
    };
  });
}

/** The class of a struct's values, with its fields and no methods yet. */
export const recordOf = perMember((struct: StructMember) => {
  const { scope, model, qualifiedName } = struct;
  const { free, fields = {} } = model;
  const gtype = scope.gtypeOf(struct);
  return defineRecord({
    name: qualifiedName,
    size: model.size ?? 0,
    alignment: model.alignment ?? 8,
    isUnion: model.union,
    gtype: gtype?.isBoxed ? gtype : undefined,
    free:
      free === undefined ? undefined : () => functionSymbol(scope.library.moduleWith(free), free),
    constructible: whyNoSize(struct) === undefined,
    fields: Object.fromEntries(
      Object.keys(fields).map((name) => [
        memberName(name),
        () => fieldSpec(struct, name, fields[name]!) as never,
      ]),
    ),
  });
});

let classOfStruct: (struct: StructMember) => unknown = recordOf;

/** Has every struct in a signature go through `find`, which gives its class its methods. */
export function provideStructClasses(find: typeof classOfStruct): void {
  classOfStruct = find;
}

function structSpec(struct: StructMember, facts: ValueFacts): Spec {
  const reason = facts.byValue || facts.callerAllocates ? whyNoSize(struct) : undefined;
  if (reason !== undefined) throw new Unusable(reason);
  const isShared = !facts.byValue && !facts.callerAllocates && facts.transfer !== 'full';
  const isBorrowed = isShared && !struct.scope.gtypeOf(struct)?.isBoxed && hasHiddenState(struct);
  return { type: classOfStruct(struct), ...(isBorrowed && { borrowed: true }) };
}

/** The keys of a spec that stand for a member of a namespace. */
export function memberSpec(member: Member, facts: ValueFacts = {}): Spec {
  const form = ownFormOf(member.qualifiedName);
  if (form !== undefined) return { type: form };
  if (member.model.unusable !== undefined) throw new Unusable(member.model.unusable);
  if (member.kind === 'structs') return structSpec(member, facts);
  const gtype = member.scope.gtypeOf(member);
  return { type: gtype ?? enumOf(member as EnumMember) };
}

interface Place {
  /** What to add to an index into `params`: 1 if the instance comes before them. */
  readonly shift: number;
  readonly depth: number;
}

function callbackSpec(scope: Scope, facts: ValueFacts, { depth }: Place): Spec {
  const { callback, nullable, scope: lifetime } = facts;
  const [owner, name] = typeof callback === 'string' ? scope.split(callback) : [scope, ''];
  const named = callback === READY_CALLBACK ? READY : own(owner?.model.callbacks, name);
  const model = typeof callback === 'string' ? named : callback;
  if (!model) throw new Unusable(`the callback type ${callback as string} is not described`);
  if (model.unusable !== undefined) throw new Unusable(`it has a callback, and ${model.unusable}`);
  const specs = signatureSpecs(owner ?? scope, model, { depth: depth + 1 });
  return { callback: specs, scope: lifetime, nullable };
}

/** Nobody can step through opaque structs, so an array that seems to hold them holds pointers. */
function itemFacts(scope: Scope, item: ValueModel): ValueFacts {
  const { byValue, ...facts } = factsOf(item);
  const [owner, name] = scope.split(facts.type ?? '');
  const member = byValue ? owner?.member(name) : undefined;
  const isOpaque =
    member?.kind === 'structs' &&
    member.model.typeName !== undefined &&
    namesIn(member.model.fields).length === 0 &&
    !member.model.size;
  return isOpaque ? facts : factsOf(item);
}

function valueSpec(scope: Scope, value: ValueModel, place: Place): Spec {
  if (place.depth > MAX_DEPTH) throw new Unusable('its types are nested too deeply');
  const facts = factsOf(value);
  if (facts.callback !== undefined) return callbackSpec(scope, facts, place);
  const { type = '', of } = facts;
  const spec: Spec = {};
  for (const key of COPIED_KEYS) if (facts[key] !== undefined) spec[key] = facts[key];
  for (const key of INDEX_KEYS) if (facts[key] !== undefined) spec[key] = facts[key] + place.shift;
  if (of !== undefined) {
    const item = (each: ValueModel): Spec => {
      if (factsOf(each).callback) throw new Unusable('it has a container of C functions');
      const transfer = facts.transfer === 'full' ? { transfer: facts.transfer } : {};
      return valueSpec(
        scope,
        { ...transfer, ...itemFacts(scope, each) },
        { shift: 0, depth: place.depth + 1 },
      );
    };
    spec.of = Array.isArray(of) ? of.map(item) : item(of as ValueModel);
  }
  if (!type.includes('.')) return spec;
  const [owner, name] = scope.split(type);
  const member = owner?.member(name);
  if (!member) throw new Unusable(`the type ${type} is not described`);
  return { ...spec, ...memberSpec(member, facts) };
}

const INDEX_KEYS = ['lengthParam', 'for'] as const;
const COPIED_KEYS = [
  'type',
  'transfer',
  'free',
  'nullable',
  'out',
  'inout',
  'callerAllocates',
  'byValue',
  'fixedSize',
  'zeroTerminated',
  'skip',
] as const;

/**
 * The signature without the instance.
 *
 * @throws {Unusable} If the model describes something that cannot be passed.
 */
export function signatureSpecs(
  scope: Scope,
  model: SignatureModel,
  { shift = 0, depth = 0 }: Partial<Place> = {},
): Specs {
  const spec = (value: ValueModel): Spec => valueSpec(scope, value, { shift, depth });
  return {
    params: (model.params ?? []).map(spec),
    returns: spec(model.returns ?? 'void'),
    throws: model.throws ?? false,
  };
}
