// From the C signature of a function to its description in the model. What the types leave open is
// filled in only where GLib's conventions say it. Everything else becomes a gap.
import { spell, type CParameter, type CSignature, type CType } from '../../debuginfo/c-types';
import { READY_CALLBACK } from '../../introspection/shape';
import { literal } from '../source-text';
import type { Catalog } from './catalog';
import { canPassByValue } from './structs';
import {
  arrayChoices,
  combine,
  isContainer,
  isCount,
  isInteger,
  isString,
  label,
  ownerChoices,
  recordAt,
  scalarName,
  shapeChoices,
  singleName,
  Unsupported,
  unsupported,
  type Choice,
  type Draft,
  type Gap,
  type Place,
  type PointerType,
} from './values';

export interface SignatureDraft {
  readonly params?: readonly Draft[];
  readonly returns?: Draft;
  readonly throws?: boolean;
}

/** What the name of a function adds to its signature. */
export interface Hints {
  /** For a constructor: the C name of the type that it makes. */
  readonly constructs?: string;
  /** Whether the name has a word such as `take`. */
  readonly mayTake?: boolean;
  readonly isCallback?: boolean;
}

const MAX_PARAMETERS = 30;
const SCOPES: readonly Choice[] = [
  { facts: "scope: 'call'", meaning: 'only until the function returns' },
  { facts: "scope: 'async'", meaning: 'once, at any later time' },
  { facts: "scope: 'forever'", meaning: 'any number of times, at any time' },
];
const OUT: Choice = { facts: 'out: true', meaning: 'an out parameter' };
const INOUT: Choice = { facts: 'inout: true', meaning: 'the function reads it and changes it' };
const FILLED: Choice = {
  facts: 'out: true, callerAllocates: true',
  meaning: 'the function fills it',
};
const LENT: Choice = { facts: "transfer: 'none'", meaning: 'the function only uses it' };
const TAKEN: Choice = { facts: "transfer: 'full'", meaning: 'the function takes it over' };

const isAddress = (param?: CParameter): boolean =>
  param?.type.kind === 'pointer' && param.type.to.kind === 'void';
const isNotify = (param?: CParameter): boolean =>
  param?.type.names.includes('GDestroyNotify') ?? false;

function gap(type: CType, place: Place, question: string, choices: readonly Choice[]): Draft {
  if (choices.length === 0) throw unsupported(type);
  return {
    gap: { question: question.replace('%', () => `${label(place)} (${spell(type)})`), choices },
  };
}

/** A number, an enum, or a struct that is passed by value. */
function plainValue(type: CType, catalog: Catalog): Draft {
  const scalar = scalarName(type, catalog);
  if (scalar !== undefined) return { type: scalar };
  if (type.kind !== 'record') throw unsupported(type);
  if (canPassByValue(type.name, catalog)) return { type: catalog.nameOf(type.name), byValue: true };
  throw new Unsupported(`it passes a ${spell(type)} by value, and that is no plain struct`);
}

/** Whether a pointer to a struct or to bytes comes with something that may count them. */
function mayBeArray(type: PointerType, { params, index, catalog }: Place): boolean {
  const { name = '' } = params[index] ?? {};
  const neighbours = index === params.length ? params : [params[index - 1], params[index + 1]];
  const counts = neighbours.filter((it): it is CParameter => {
    // The length of a result can only come through a pointer.
    const number = index < params.length ? it?.type : it?.type.kind === 'pointer' && it.type.to;
    return number ? isInteger(number) : false;
  });
  if (type.to.kind === 'void') return counts.some((it) => isCount(it.name));
  if (/^(self|this)$/.test(name) || !catalog.layoutOf(recordAt(type) ?? '')) return false;
  const isPlural = /[^s]s$|^(arr|array|list)$/.test(name);
  return counts.some((it) => isPlural || isCount(it.name) || it.type.names.includes('gsize'));
}

/** Whether the first parameter may be a number of structs, so that it is no instance. */
export function startsWithArray({ params }: CSignature, catalog: Catalog): boolean {
  return mayBeArray(params[0]!.type as PointerType, { params, index: 0, catalog });
}

/** Vala follows an array with its length, and names that after the array. */
function valaArray(type: PointerType, place: Place): Draft | undefined {
  const { params, index, catalog } = place;
  const length = params[index + 1];
  if (length?.name !== `${params[index]!.name}_length1` || !isInteger(length.type))
    return undefined;
  if (params[index + 2]?.name?.endsWith('_length2'))
    throw new Unsupported('it has an array of several dimensions');
  const { to } = type;
  const item = to.kind === 'pointer' ? singleName(to, catalog) : plainValue(to, catalog);
  if (item === undefined) throw unsupported(type);
  const of = typeof item === 'string' || item.byValue ? item : item.type;
  return { type: 'array', of, lengthParam: index + 1 };
}

/** A pointer to a number or to another pointer. */
function outOrArray(type: PointerType, place: Place): Draft {
  const { to } = type;
  const arrays = arrayChoices(type, place);
  if (to.isConst) return gap(type, place, 'How long is the array %?', arrays);
  const question = 'Is % an out parameter or an array?';
  if (to.kind === 'pointer') {
    const outs = combine(combine([OUT], shapeChoices(to, place)), ownerChoices(to, place.catalog));
    return gap(type, place, question, [...outs, ...arrays]);
  }
  const scalar = scalarName(to, place.catalog);
  if (scalar === undefined) throw unsupported(type);
  if (place.params[place.index]!.name === 'result_length1') return { type: scalar, out: true };
  const outs = combine([{ facts: `type: ${literal(scalar)}`, meaning: '' }], [OUT, INOUT]);
  return gap(type, place, question, [...outs, ...arrays, ...combine(arrays, [FILLED])]);
}

function pointerParam(type: PointerType, place: Place, hints: Hints): Draft {
  const { catalog } = place;
  const shapes = (): Choice[] => shapeChoices(type, place);
  if (isContainer(type)) {
    return gap(
      type,
      place,
      'What are the items of %?',
      combine(shapes(), hints.mayTake ? [LENT, TAKEN] : [LENT]),
    );
  }
  const single = singleName(type, catalog);
  if (single === undefined) return outOrArray(type, place);
  if (single === 'GCancellable') return { type: single, nullable: true };
  if (mayBeArray(type, place)) {
    const one = { facts: '', meaning: single === 'gpointer' ? 'a Pointer' : 'one struct' };
    const arrays = arrayChoices(type, place);
    const filled = type.to.isConst ? [] : combine(arrays, [FILLED]);
    return gap(type, place, 'Is % an array?', [...combine(shapes(), [one]), ...arrays, ...filled]);
  }
  if (type.to.isConst || single === 'gpointer') return { type: single };
  if (isString(type)) {
    const buffer = { facts: "type: 'buffer'", meaning: 'the function writes into a Buffer' };
    const choices = [...combine(shapes(), [LENT, TAKEN]), ...(hints.isCallback ? [] : [buffer])];
    return gap(type, place, 'Does the function read %, free it, or write into it?', choices);
  }
  if (single === 'GValue') {
    return gap(
      type,
      place,
      'Does the function read % or set it?',
      combine(shapes(), [LENT, FILLED]),
    );
  }
  if (!hints.mayTake) return { type: single };
  return gap(type, place, 'Does the function take over %?', combine(shapes(), [LENT, TAKEN]));
}

/** The parameters from `index` on that make up one callback: itself, its data and its notify. */
function callbackParams(signature: CSignature, place: Place, hints: Hints): Draft[] {
  const { params, index, catalog } = place;
  const { type } = params[index]!;
  const data = isAddress(params[index + 1]) ? [{ type: 'userData' }] : [];
  if (type.names.includes('GAsyncReadyCallback') && data.length > 0) {
    return [{ callback: READY_CALLBACK, scope: 'async' }, ...data];
  }
  if (hints.isCallback) throw new Unsupported('it has a callback that takes a callback');
  if (type.names.includes('GCallback')) throw new Unsupported('a GCallback hides its signature');
  if (isNotify(params[index])) throw new Unsupported('it takes data that only C can make and free');
  const draft = draftSignature(signature, catalog, { isCallback: true });
  const inner = [...(draft.params ?? [])];
  const last = inner.findLastIndex((param) => param.type === 'gpointer');
  if (data.length > 0 && last >= 0) inner[last] = { type: 'userData' };
  const callback = { ...draft, ...(inner.length > 0 && { params: inner }) };
  if (data.length > 0 && isNotify(params[index + 2])) {
    return [{ callback, scope: 'notified' }, ...data, { type: 'destroyNotify' }];
  }
  return [{ callback, ...gap(type, place, 'How long may the plugin call %?', SCOPES) }, ...data];
}

/** A constructor gives its caller what it has made. */
function constructed(record: string, catalog: Catalog, constructs: string): Draft | undefined {
  const isItsType = record === constructs || catalog.lineageOf(constructs).includes(record);
  const made = isItsType ? constructs : record;
  const type = catalog.nameOf(made);
  // A floating reference belongs to nobody yet.
  if (catalog.lineageOf(made).includes('GInitiallyUnowned')) return { type };
  const isKnown =
    catalog.isObject(made) ||
    (isItsType && (catalog.hasGType(made) || catalog.freeFunctionOf(made)));
  return isKnown ? { type, transfer: 'full' } : undefined;
}

function pointerResult(type: PointerType, place: Place, { constructs }: Hints): Draft {
  const { catalog } = place;
  if (type.to.kind === 'function') throw new Unsupported('it returns a C function');
  const isArray =
    mayBeArray(type, place) || place.params.some((it) => it.name === 'result_length1');
  const single = singleName(type, catalog);
  const record = recordAt(type);
  if (single !== undefined && !isArray) {
    if (type.to.isConst || type.to.kind === 'void') return { type: single };
    if (isString(type)) return { type: single, transfer: 'full' };
    const made = record && constructs && constructed(record, catalog, constructs);
    if (made) return made;
  }
  const shapes = [
    ...shapeChoices(type, place),
    ...(single && isArray ? arrayChoices(type, place) : []),
  ];
  const what = isContainer(type)
    ? 'What are the items of %, and who frees it?'
    : 'How long is %, and who frees it?';
  const question = single !== undefined && !isArray ? 'Who frees %?' : what;
  return gap(type, place, question, combine(shapes, ownerChoices(type, catalog)));
}

function isErrorSlot(param: CParameter | undefined): boolean {
  return param?.type.kind === 'pointer' && recordAt(param.type.to) === 'GError';
}

/** @throws {Unsupported} If no fact that an author could add would make the function callable. */
export function draftSignature(
  signature: CSignature,
  catalog: Catalog,
  hints: Hints,
): SignatureDraft {
  if (signature.isVariadic) throw new Unsupported('it takes a variable number of arguments');
  if (signature.params.length > MAX_PARAMETERS) throw new Unsupported('it has too many parameters');
  const throws = isErrorSlot(signature.params.at(-1));
  const params = throws ? signature.params.slice(0, -1) : signature.params;
  const drafts: Draft[] = [];
  while (drafts.length < params.length) {
    const place = { catalog, params, index: drafts.length };
    const { name, type } = params[place.index]!;
    if (recordAt(type)?.includes('va_list')) throw new Unsupported('it takes a va_list');
    const [first, ...rest] =
      type.kind !== 'pointer'
        ? [plainValue(type, catalog)]
        : type.to.kind === 'function'
          ? callbackParams(type.to.signature, place, hints)
          : [valaArray(type, place) ?? pointerParam(type, place, hints)];
    drafts.push({ ...(name !== undefined && { name }), ...first }, ...rest);
  }
  const { returns } = signature;
  const place = { catalog, params, index: params.length };
  return {
    ...(drafts.length > 0 && { params: drafts }),
    ...(returns.kind !== 'void' && {
      returns:
        returns.kind === 'pointer'
          ? pointerResult(returns, place, hints)
          : plainValue(returns, catalog),
    }),
    ...(throws && { throws }),
  };
}

/** The gaps of a signature, in the order in which they stand in its text. */
export function gapsIn({ params = [], returns = {} }: SignatureDraft): Gap[] {
  return [...params, returns].flatMap(({ callback, gap: own }) => [
    ...(typeof callback === 'object'
      ? gapsIn(callback as SignatureDraft).map((it) => ({
          ...it,
          question: `In the callback: ${it.question}`,
        }))
      : []),
    ...(own ? [own] : []),
  ]);
}
