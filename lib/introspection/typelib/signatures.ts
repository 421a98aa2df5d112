// The parameters and the result of a function, a callback, a signal or a virtual function.
import type { SignatureModel, ValueFacts } from '../model';
import { bit, SIZE } from './file';
import { isFlatStruct, readType, type Source, type StoredType } from './types';

type Draft = { -readonly [Key in keyof ValueFacts]: ValueFacts[Key] };

/** Who calls whom. In a `callback`, the user data is C's, and belongs to no other parameter. */
export type Use = 'function' | 'callback' | 'signal';

const Flag = { in: 0, out: 1, callerAllocates: 2, nullable: 3, full: 5, container: 6, skip: 11 };
const ResultFlag = { nullable: 0, full: 1, container: 2, skip: 3, takesInstance: 4, throws: 5 };
const SCOPES = ['call', 'call', 'async', 'notified', 'forever'] as const;
const DESTROY_NOTIFY = 'GLib.DestroyNotify';

interface Argument {
  readonly facts: Draft;
  readonly stored: StoredType;
  /** Indices of other arguments, or -1. */
  readonly closure: number;
  readonly destroy: number;
}

function ownership(stored: StoredType, isFull: boolean, isContainer: boolean): Draft {
  // The scanner says "full" of every out parameter, also of a number.
  if (stored.kind === 'number' || stored.kind === 'void' || stored.facts.callback) return {};
  if (isFull) return { transfer: 'full' };
  if (!isContainer) return {};
  return { transfer: stored.facts.of === undefined ? 'full' : 'container' };
}

function direction(source: Source, stored: StoredType, flags: number): Draft {
  const isFlat = isFlatStruct(source, stored);
  if (!bit(flags, Flag.out)) return isFlat ? { byValue: true } : {};
  const isValue = stored.facts.type === 'GValue';
  const way = bit(flags, Flag.in) ? { inout: true } : { out: true };
  // C changes the caller's own struct here, so nothing changes hands.
  if (isFlat && way.inout) return { ...way, callerAllocates: true, transfer: undefined };
  const isSaid = !way.inout && bit(flags, Flag.callerAllocates);
  // An object, an enum or a number needs no memory but that of the out parameter itself.
  const needsMemory = ['container', 'string'].includes(stored.kind) || isValue;
  if (isFlat || (isSaid && needsMemory)) return { out: true, callerAllocates: true };
  return isValue ? { ...way, callerAllocates: false } : way;
}

function readArgument(source: Source, at: number, use: Use): Argument {
  const { file } = source;
  const flags = file.u32(at + 4);
  const read = readType(source, at + 12);
  // A signal has no C declaration from which the scanner could have seen a pointer.
  const stored = use === 'signal' && read.kind === 'member' ? { ...read, isPointer: true } : read;
  const scope = SCOPES[(flags >>> 8) & 7];
  if (scope === undefined) throw file.damaged(`the parameter at byte ${at} has an unknown scope`);
  const facts: Draft = {
    name: file.text(at) === '...' ? 'rest' : file.name(at),
    ...stored.facts,
    ...ownership(stored, bit(flags, Flag.full), bit(flags, Flag.container)),
    ...direction(source, stored, flags),
    ...(bit(flags, Flag.nullable) && stored.kind !== 'number' && { nullable: true }),
    ...(bit(flags, Flag.skip) && { skip: true }),
    ...(stored.facts.callback !== undefined && { scope }),
  };
  return { facts, stored, closure: file.i8(at + 8), destroy: file.i8(at + 9) };
}

function isUntypedInput(argument: Argument | undefined): boolean {
  return argument?.facts.type === 'gpointer' && !argument.facts.out && !argument.facts.inout;
}

/** Finds the user data and the destroy notify of each callback. Either side may name the other. */
function linkCallbacks(all: readonly Argument[]): ValueFacts[] {
  const params: ValueFacts[] = all.map(({ facts }) => facts);
  const link = (index: number, type: string, owner: number): void => {
    if (params[index] === all[index]!.facts) {
      params[index] = { name: params[index].name, type, for: owner };
    }
  };
  all.forEach(({ facts, closure, destroy }, index) => {
    if (facts.callback === undefined || params[index] !== facts) return;
    const data = isUntypedInput(all[closure])
      ? closure
      : all.findIndex((other) => isUntypedInput(other) && other.closure === index);
    if (data >= 0) link(data, 'userData', index);
    const isNotified = destroy !== index && all[destroy]?.facts.callback === DESTROY_NOTIFY;
    if (isNotified) link(destroy, 'destroyNotify', index);
    // Without a notify that is its own, nothing says when C has finished with the callback.
    if (isNotified && params[destroy]!.for === index) facts.scope = 'notified';
    else if (isNotified || facts.scope === 'notified') facts.scope = 'forever';
  });
  return params;
}

/**
 * The scanner gives a length the direction of its array. But for a buffer that C fills, the length
 * is a plain number that tells C how large the buffer is, as in g_socket_receive.
 */
function makeBufferSizesInputs(params: ValueFacts[]): void {
  for (const { callerAllocates, lengthParam = -1 } of params) {
    const size = callerAllocates ? params[lengthParam] : undefined;
    if (size?.out) params[lengthParam] = { name: size.name, type: size.type };
  }
}

/** In the signature of a callback, marks the parameter in which C hands the user data back. */
function markUserData(all: readonly Argument[], params: ValueFacts[]): void {
  const isFree = (index: number): boolean => params[index]?.type === 'gpointer';
  let index = all.findIndex((each, at) => isUntypedInput(each) && isFree(at) && each.closure >= 0);
  const last = all.length - 1;
  if (index < 0 && isUntypedInput(all[last]) && /^(user_?)?data$/.test(all[last]!.facts.name!)) {
    index = last;
  }
  if (isFree(index)) params[index] = { name: params[index]!.name, type: 'userData' };
}

function hasNoLength({ type, lengthParam, fixedSize, zeroTerminated }: ValueFacts): boolean {
  return (
    type === 'array' && lengthParam === undefined && fixedSize === undefined && !zeroTerminated
  );
}

/** What the typelib leaves unsaid about a value, and we cannot do without. */
function gapIn(facts: ValueFacts, stored: StoredType, comesFromC: boolean): string | undefined {
  if (stored.kind === 'number' && stored.isPointer) {
    return `is a pointer to ${facts.type}, and the typelib does not say to how many`;
  }
  if (comesFromC && hasNoLength(facts)) return 'is an array whose length the typelib does not give';
  const isSized = facts.lengthParam !== undefined || facts.fixedSize !== undefined;
  if (facts.callerAllocates && (stored.kind === 'string' || (facts.type === 'array' && !isSized))) {
    return 'is a buffer whose size the typelib does not give';
  }
  if (facts.callback !== undefined && (facts.out || facts.inout || facts.name === undefined)) {
    return 'is a pointer to a C function';
  }
  return undefined;
}

function readResult(source: Source, at: number, use: Use): Pick<Argument, 'facts' | 'stored'> {
  const flags = source.file.u16(at + 4);
  const stored = readType(source, at);
  const facts = {
    ...stored.facts,
    ...ownership(stored, bit(flags, ResultFlag.full), bit(flags, ResultFlag.container)),
    ...(use !== 'signal' && isFlatStruct(source, stored) && { byValue: true }),
    ...(bit(flags, ResultFlag.nullable) && stored.kind !== 'number' && { nullable: true }),
    ...(bit(flags, ResultFlag.skip) && stored.facts.type !== 'void' && { skip: true }),
  };
  return { facts, stored };
}

/** Reads the signature at `at`. Older typelibs say `throws` in the record that refers to it. */
export function readSignature(
  source: Source,
  at: number,
  use: Use,
  throws = false,
): SignatureModel {
  const { file } = source;
  const flags = file.u16(at + 4);
  const count = file.u16(at + 6);
  const first = file.within(at + SIZE.signature, count * SIZE.argument);
  // An argument names another in one signed byte.
  if (count > 127) throw file.damaged(`the signature at byte ${at} has ${count} parameters`);
  const all = Array.from({ length: count }, (_, index) =>
    readArgument(source, first + index * SIZE.argument, use),
  );
  const result = readResult(source, at, use);
  if ([result, ...all].some(({ facts }) => (facts.lengthParam ?? -1) >= count)) {
    throw file.damaged(`an array in the signature at byte ${at} has its length nowhere`);
  }
  const params = linkCallbacks(all);
  makeBufferSizesInputs(params);
  if (use === 'callback') markUserData(all, params);

  const unusable = [result, ...all].flatMap(({ facts, stored }) => {
    const isResult = facts.name === undefined;
    const isOutput = isResult || facts.out === true;
    const gap = gapIn(facts, stored, facts.inout === true || isOutput === (use === 'function'));
    return gap ? [`${isResult ? 'its result' : `its parameter '${facts.name}'`} ${gap}`] : [];
  })[0];
  return {
    params,
    returns: result.facts,
    ...((throws || bit(flags, ResultFlag.throws)) && { throws: true }),
    ...(bit(flags, ResultFlag.takesInstance) && { instanceTransfer: 'full' }),
    ...(unusable !== undefined && { unusable }),
  };
}
