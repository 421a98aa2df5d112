// The members that a type has. For one defined here they are known without setting up its class,
// which would pin its module and close it to further interfaces.
import { checkRecord } from '../support/validate';
import { HostError } from '../support/errors';
import { invalidValue } from '../support/messages';
import type { EnumValue } from '../gobject/type/descriptions';
import type { GType } from '../gobject/type/gtype';

export interface PropertyOutline {
  readonly name: string;
  readonly owner: string;
  readonly typeName: string;
  readonly readable: boolean;
  readonly writable: boolean;
  readonly constructOnly: boolean;
}

export interface SignalOutline {
  readonly name: string;
  readonly owner: string;
}

export interface Outline {
  readonly properties: readonly PropertyOutline[];
  readonly signals: readonly SignalOutline[];
  readonly values?: readonly EnumValue[];
}

/** Each type's own members. */
export const outlines = new Map<GType, Outline>();

export function joinOutlines(all: readonly Outline[]): Outline {
  return {
    properties: all.flatMap(({ properties }) => properties),
    signals: all.flatMap(({ signals }) => signals),
  };
}

/** Inherited members included. */
export function outlineOf(type: GType): Outline {
  const own: Outline[] = [];
  let base = type;
  for (; outlines.has(base); base = base.parent!) own.push(outlines.get(base)!);
  const loaded = {
    properties: base.properties.map(({ name, owner, type, readable, writable, constructOnly }) => ({
      name,
      owner: (owner ?? base).name,
      typeName: type.name,
      readable,
      writable,
      constructOnly,
    })),
    signals: base.signals.map(({ name, owner }) => ({ name, owner: owner.name })),
  };
  const added = type.interfaces.filter((iface) => !base.isA(iface));
  return joinOutlines([...own, loaded, ...added.map(outlineOf)]);
}

function clash(subject: string, sort: string, { name, owner }: SignalOutline): HostError {
  const message = `${subject}: ${owner} already has a ${sort} '${name}'. Choose another name.`;
  return new HostError('ERR_INVALID_VALUE', message);
}

export function checkNoClash(subject: string, own: Outline, inherited: Outline): void {
  for (const [sort, key] of [
    ['property', 'properties'],
    ['signal', 'signals'],
  ] as const) {
    const names = new Set(own[key].map(({ name }) => name));
    const taken = inherited[key].find(({ name }) => names.has(name));
    if (taken) throw clash(subject, sort, taken);
  }
}

/** What GLib demands of a class's property that has the name of one of its interface's. */
export function checkInterfacesFit(subject: string, own: Outline, interfaces: GType[]): void {
  const present = new Map(own.properties.map((each) => [each.name, each]));
  for (const wanted of interfaces.flatMap((iface) => outlineOf(iface).properties)) {
    const actual = present.get(wanted.name) ?? wanted;
    present.set(wanted.name, actual);
    const isReadable = actual.readable || !wanted.readable;
    const isWritable =
      !wanted.writable || (actual.writable && (wanted.constructOnly || !actual.constructOnly));
    if (actual.typeName === wanted.typeName && isReadable && isWritable) continue;
    throw new HostError(
      'ERR_INVALID_VALUE',
      `${subject}: the property '${wanted.name}' of ${actual.owner} does not fit that of ` +
        `${wanted.owner}. It must be a ${wanted.typeName} too, and allow as much access.`,
    );
  }
}

/** The entries of `properties` or `signals`, each under GLib's spelling of its name. */
export function namedEntries(record: unknown, subject: string): [string, unknown][] {
  const entries = new Map<string, unknown>();
  for (const [key, value] of Object.entries(checkRecord(record ?? {}, subject))) {
    const name = key
      .replace(/(?<=.)[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)
      .replaceAll('_', '-');
    if (!/^[A-Za-z][A-Za-z0-9-]*$/.test(name)) {
      throw invalidValue(subject, "names of letters, digits and '-', a letter first", key);
    }
    if (entries.has(name)) throw invalidValue(subject, `one spelling of '${name}'`, key);
    entries.set(name, value);
  }
  return [...entries];
}
