// Checks what a definition puts into a type, and converts it to the form that the addon takes.
import { checkInteger, checkRecord } from '../support/validate';
import { invalidValue } from '../support/messages';
import { GType, indexOfType } from '../gobject/type/gtype';
import { TypeSlot, type Draft } from './draft';
import {
  native,
  NO_CONTENT,
  type Content,
  type ImplementationWire,
  type MemberWire,
  type OverrideWire,
} from './native';
import {
  checkInterfacesFit,
  checkNoClash,
  joinOutlines,
  namedEntries,
  outlineOf,
  outlines,
  type Outline,
} from './outline';
import { checkProperty, outlineProperty } from './properties';
import { checkSignal } from './signals';
import { checkNewNames, declareSlots, overrideSlots, rememberSlots } from './vfuncs';

export interface Body {
  readonly content: Content;
  readonly interfaces: readonly ImplementationWire[];
  /** Further facts that distinguish this definition from others of the same name. */
  readonly summary: unknown;
  /** To call once the type has been registered. */
  remember(type: GType): void;
}

type Given = Readonly<Record<string, unknown>>;

/** The keys of a definition that make up the content of a child of `parent`. */
export function contentKeys(parent: GType): string[] {
  if (parent.isObject) {
    return ['properties', 'signals', 'vfuncs', 'init', 'classSize', 'instanceSize'];
  }
  if (parent.isInterface) return ['properties', 'signals', 'vfuncs', 'classSize'];
  if (parent.isEnum || parent.isFlags) return ['values'];
  return ['classSize', 'instanceSize'];
}

export function checkSize(size: unknown, least: number, subject: string): number {
  if (size === undefined) return least;
  const bytes = checkInteger(size, subject, least, 65535);
  if (bytes % 8 !== 0) throw invalidValue(subject, 'a multiple of 8', size);
  return bytes;
}

function checkMembers(name: string, values: unknown, isFlags: boolean): MemberWire[] {
  const prefix = name.replace(/(?<=[a-z0-9])(?=[A-Z])/g, '_');
  const [min, max] = isFlags ? [0, 2 ** 32 - 1] : [-(2 ** 31), 2 ** 31 - 1];
  const members = Object.entries(checkRecord(values, `${name}, values`)).map(([nick, given]) => {
    if (!/^[\w-]+$/.test(nick)) {
      throw invalidValue(name, "nicks of tasks, digits, '_' and '-'", nick);
    }
    const value = checkInteger(given, `${name}.${nick}`, min, max);
    const full = `${prefix}_${nick}`.replace(/\W/g, '_').toUpperCase();
    return { name: full, nick, value, bits: value >>> 0 };
  });
  if (members.length === 0) throw invalidValue(name, 'at least one value', values);
  return members;
}

function entriesOf(vfuncs: unknown, name: string): [string, unknown][] {
  return Object.entries(checkRecord(vfuncs ?? {}, `${name}, vfuncs`));
}

export function implementationOf(
  draft: Draft,
  type: GType,
  iface: GType,
  vfuncs: unknown,
): Content {
  const entries = entriesOf(vfuncs, draft.name);
  const byOwner = overrideSlots(draft, entries, type.parent ?? type, { only: iface });
  return { ...NO_CONTENT, overrides: byOwner.get(iface) ?? [] };
}

/** GLib wants an interface after its prerequisites, which have fewer of their own. */
function inOrder(interfaces: readonly GType[]): GType[] {
  return interfaces
    .map((type) => ({ type, rank: type.prerequisites.length }))
    .sort((a, b) => a.rank - b.rank || (a.type.name < b.type.name ? -1 : 1))
    .map(({ type }) => type);
}

function checkAgainstInherited(name: string, own: Outline, parent: GType, added: GType[]): void {
  const inherited = outlineOf(parent);
  const signals = added.flatMap((iface) => outlineOf(iface).signals);
  checkNoClash(name, own, joinOutlines([inherited, { properties: [], signals }]));
  checkInterfacesFit(name, joinOutlines([own, inherited]), added);
}

/** `interfaces` are those that the type adds to its parent's. */
export function checkBody(draft: Draft, parent: GType, given: Given, interfaces: GType[]): Body {
  const { name } = draft;
  // First, since this has a plugin complete the parent, whose members are unknown until then.
  const sizes = native.sizes(indexOfType(parent));
  const properties = namedEntries(given.properties, `${name}, properties`).map(([key, value]) =>
    checkProperty(draft, key, value, parent.isInterface),
  );
  const signals = namedEntries(given.signals, `${name}, signals`).map(([key, value]) =>
    checkSignal(draft, key, value),
  );
  const hasValues = parent.isEnum || parent.isFlags;
  const members = hasValues ? checkMembers(name, given.values, parent.isFlags) : [];
  const outline: Outline = {
    properties: properties.map((property) => outlineProperty(name, property)),
    signals: signals.map((signal) => ({ name: signal.name, owner: name })),
    values: members,
  };
  if (parent.isObject) checkAgainstInherited(name, outline, parent, interfaces);

  const entries = entriesOf(given.vfuncs, name);
  const isOverride = ([, value]: [string, unknown]): boolean => typeof value === 'function';
  const declarations = entries.filter((entry) => !isOverride(entry));
  const declared = declareSlots(draft, declarations, sizes.classSize, true);
  checkNewNames(name, declared.slots, parent);
  const byOwner = overrideSlots(draft, entries.filter(isOverride), parent, { interfaces });

  const owners = [...byOwner.keys()];
  const overrides: OverrideWire[] = owners
    .flatMap((owner) => (owner.isInterface ? [] : byOwner.get(owner)!))
    .sort((a, b) => a.offset! - b.offset!)
    .concat(declared.implementations);
  if (given.init !== undefined) {
    const method = draft.method(`${name}, init`, {}, given.init, { lastArgument: (self) => self });
    overrides.push({ offset: null, method });
  }
  // To override a function of an inherited interface, a class implements that interface again.
  const again = owners.filter((owner) => owner.isInterface && !interfaces.includes(owner));
  return {
    content: {
      classSize: checkSize(given.classSize, declared.end, `${name}, classSize`),
      instanceSize: checkSize(given.instanceSize, sizes.instanceSize, `${name}, instanceSize`),
      properties,
      signals,
      overrides,
      members,
    },
    interfaces: inOrder([...interfaces, ...again]).map((iface) => ({
      type: TypeSlot.of(iface),
      content: { ...NO_CONTENT, overrides: byOwner.get(iface) ?? [] },
    })),
    summary: declared.summary,
    remember(type): void {
      outlines.set(type, outline);
      rememberSlots(type, declared.slots);
    },
  };
}
