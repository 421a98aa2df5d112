// The registration functions. Rules that GLib enforces by aborting are in native/core/define.
import {
  checkArray,
  checkBoolean,
  checkInteger,
  checkOptions,
  checkRecord,
  checkString,
} from '../support/validate';
import { HostError } from '../support/errors';
import { invalidState, invalidValue } from '../support/messages';
import { GType, indexOfType, resolveType, typeAt } from '../gobject/type/gtype';
import { checkBytes } from '../gobject/value/codec';
import { checkBody, checkSize, contentKeys, implementationOf } from './content';
import { TypeFlag } from '../native/enums';
import { Draft, TypeSlot } from './draft';
import { native, type DefinitionWire, type TypeFlags } from './native';
import { checkInterfacesFit, checkNoClash, outlineOf, outlines } from './outline';

/** The module or plugin of a dynamic type. */
export interface Source {
  readonly handle: number;
  /** Identifies the same module or plugin on every thread. */
  readonly identity: string;
}

type Given = Readonly<Record<string, unknown>>;

const MAX_LISTED = 1024;

function checkFlags(given: Given, name: string): TypeFlags {
  const flags = {
    abstract: checkBoolean(given.abstract ?? false, `${name}, abstract`),
    final: checkBoolean(given.final ?? false, `${name}, final`),
  };
  if (!flags.abstract || !flags.final) return flags;
  const message = `${name}: an abstract, final type could have no instances. Choose one of them.`;
  throw new HostError('ERR_INVALID_VALUE', message);
}

function checkTypes(list: unknown, subject: string): GType[] {
  return checkArray(list, subject, MAX_LISTED).map((each) => resolveType(each, subject));
}

export function checkInterface(ref: unknown, subject: string): GType {
  const type = resolveType(ref, subject);
  if (type.isInterface && !type.isFundamental) return type;
  throw invalidValue(subject, 'an interface', type.name);
}

function checkPrerequisites(given: Given, name: string, parent: GType): TypeSlot[] {
  const list = given.prerequisites ?? (parent.isInterface ? [GType.OBJECT] : []);
  return checkTypes(list, `${name}, prerequisites`)
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .map((type) => TypeSlot.of(type));
}

function checkDerivation(name: unknown, parent: unknown, caller: string): [string, GType] {
  const checkedName = checkString(name, `${caller}, name`);
  const parentType = resolveType(parent ?? GType.OBJECT, `${checkedName}, parent`);
  native.checkDerivation(checkedName, indexOfType(parentType));
  return [checkedName, parentType];
}

function register(name: string, parent: GType, given: Given, source?: Source): GType {
  const draft = new Draft(name);
  const interfaces = checkTypes(given.interfaces ?? [], `${name}, interfaces`).map((each) =>
    checkInterface(each, `${name}, interfaces`),
  );
  const flags = checkFlags(given, name);
  const body = checkBody(draft, parent, given, interfaces);
  const wire: DefinitionWire = {
    name,
    parent: TypeSlot.of(parent),
    ...flags,
    content: body.content,
    classPrivateSize: checkInteger(
      given.classPrivateSize ?? 0,
      `${name}, classPrivateSize`,
      0,
      32768,
    ),
    interfaces: body.interfaces,
    prerequisites: checkPrerequisites(given, name, parent),
  };
  const digest = draft.seal([wire, body.summary, source?.identity]);
  const type = typeAt(native.registerType(wire, digest, source?.handle ?? null));
  body.remember(type);
  return type;
}

export function registerClass(definition: unknown, caller: string, source?: Source): GType {
  const record = checkRecord(definition, caller);
  const [name, parent] = checkDerivation(record.name, record.parent, caller);
  if (parent.isInterface || parent.isEnum || parent.isFlags) {
    const other = `register${parent.name.slice(1)}`;
    throw invalidValue(`${name}, parent`, `a class (use ${other} for this one)`, parent.name);
  }
  const keys = ['name', 'parent', 'abstract', 'final', 'classPrivateSize', ...contentKeys(parent)];
  if (parent.isObject) keys.push('interfaces');
  return register(name, parent, checkOptions(record, name, keys), source);
}

export function registerInterface(definition: unknown): GType {
  const record = checkRecord(definition, 'registerInterface');
  const [name, parent] = checkDerivation(record.name, GType.INTERFACE, 'registerInterface');
  const keys = ['name', 'prerequisites', ...contentKeys(parent)];
  return register(name, parent, checkOptions(record, name, keys));
}

export function registerValues(
  sort: 'Enum' | 'Flags',
  name: unknown,
  values: unknown,
  source?: Source,
): GType {
  return register(...checkDerivation(name, `G${sort}`, `register${sort}`), { values }, source);
}

/** A type that its plugin completes when it is first needed. */
export function registerIncomplete(definition: Given, source: Source): GType {
  const [name, parent] = checkDerivation(definition.name, definition.parent, 'registerDynamic');
  const wire: DefinitionWire = {
    name,
    parent: TypeSlot.of(parent),
    ...checkFlags(definition, name),
    content: null,
    classPrivateSize: 0,
    interfaces: [],
    prerequisites: checkPrerequisites(definition, name, parent),
  };
  const digest = new Draft(name).seal([wire, source.identity]);
  return typeAt(native.registerType(wire, digest, source.handle));
}

function descendants(type: GType): GType[] {
  return [type, ...type.children.flatMap(descendants)];
}

function checkLateMembers(type: GType, iface: GType): void {
  const subject = `${type.name}.addInterface`;
  const { properties, signals } = outlineOf(iface);
  if (!outlines.has(type) && properties.length > 0) {
    throw invalidState(
      `${subject}: ${iface.name} has properties, which only a class that this thread has ` +
        'defined can be given. Implement it in a subclass.',
    );
  }
  for (const each of descendants(type).filter((each) => outlines.has(each))) {
    checkNoClash(subject, { properties: [], signals }, outlines.get(each)!);
    checkInterfacesFit(subject, outlineOf(each), [iface]);
  }
}

/** If `implementation` is null, the module or plugin provides it later. */
export function addInterface(
  type: GType,
  ref: unknown,
  implementation: Given | null,
  source?: Source,
): GType {
  const subject = `${type.name}.addInterface`;
  const iface = checkInterface(ref, subject);
  if (!type.isObject) throw invalidState(`${subject}: only a GObject class can be given one.`);
  if (!type.isA(iface)) checkLateMembers(type, iface);
  const draft = new Draft(type.name);
  const wire = {
    type: TypeSlot.of(iface),
    content: implementation && implementationOf(draft, type, iface, implementation.vfuncs),
  };
  const digest = draft.seal([wire, source?.identity]);
  native.addInterface(indexOfType(type), wire, digest, source?.handle ?? null);
  return iface;
}

export function addInterfaceStatic(type: GType, iface: unknown, implementation: unknown): void {
  addInterface(type, iface, checkOptions(implementation, 'addInterface', ['vfuncs']));
}

const ABILITIES = ['classed', 'instantiatable', 'derivable', 'deepDerivable'] as const;

export function registerFundamental(definition: unknown): GType {
  const keys = ['name', 'id', 'abstract', 'classSize', 'instanceSize', ...ABILITIES] as const;
  const caller = 'registerFundamental';
  const given = checkOptions(checkRecord(definition, caller), caller, keys);
  const name = checkString(given.name, `${caller}, name`);
  const has = (key: (typeof ABILITIES)[number]): boolean =>
    checkBoolean(given[key] ?? false, `${name}, ${key}`);
  const id = typeof given.id === 'bigint' ? Number(given.id) : given.id;
  const wire = {
    name,
    id: id === undefined ? 0 : checkInteger(id, `${name}, id`, 1, 1020),
    abilities: ABILITIES.reduce((bits, key) => (has(key) ? bits | TypeFlag[key] : bits), 0),
    ...checkFlags(given, name),
    classSize: checkSize(given.classSize, has('classed') ? 8 : 0, `${name}, classSize`),
    instanceSize: checkSize(
      given.instanceSize,
      has('instantiatable') ? 8 : 0,
      `${name}, instanceSize`,
    ),
  };
  return typeAt(native.registerFundamental(wire, new Draft(name).seal(wire)));
}

export function nextFundamentalId(): bigint | null {
  return BigInt(native.nextFundamental()) || null;
}

export function getClassPrivate(type: GType, owner: unknown): Buffer {
  const ownerIndex = indexOfType(resolveType(owner, 'getClassPrivate'));
  return native.classPrivate(indexOfType(type), ownerIndex, null);
}

export function setClassPrivate(type: GType, bytes: unknown, owner: unknown): void {
  const ownerIndex = indexOfType(resolveType(owner, 'setClassPrivate'));
  native.classPrivate(indexOfType(type), ownerIndex, checkBytes(bytes, 'setClassPrivate'));
}
