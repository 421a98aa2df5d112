// What `check` does to objects. Runs in the probe.
import { setTimeout } from 'node:timers/promises';
import { HostError } from '../support/errors';
import { isObject, type GObject } from '../gobject/object/gobject';
import { watchLife, type LifeStage } from '../testing/diagnostics';
import type { PropertyDescription } from '../gobject/type/descriptions';
import { kindOfType, type GType } from '../gobject/type/gtype';
import { isBoxed } from '../gobject/value/boxed';
import { codecFor } from '../gobject/value/codec';
import { hasOwnDefault, toPlain } from './describe';

/** Says what is about to be done, in words that can follow "while". */
export type Announce = (step: string) => void;

export interface PropertyOutcome {
  readonly wrongDefault?: { readonly declared: string; readonly actual: string };
  readonly wrongValues: { readonly written: string; readonly read: string }[];
  readonly stage: LifeStage;
}

const MAX_ENUM_VALUES = 64;

function picture(value: unknown): string {
  if (value === null) return 'NULL';
  if (typeof value === 'number' || typeof value === 'bigint') return String(value);
  return JSON.stringify(toPlain(value));
}

function limitsOf({ type, minimum, maximum }: PropertyDescription): unknown[] {
  if (minimum !== undefined) return [minimum, maximum];
  const members = type.values.slice(0, MAX_ENUM_VALUES).map(({ value }) => value);
  switch (kindOfType(type)) {
    case 'boolean':
      return [true, false];
    case 'enum':
    case 'flags':
      // In the form in which a property gives them back.
      return [...new Set(type.isFlags ? [...members, 0] : members)].map(codecFor(type).fromNative);
    case 'string':
      return ['text', 'Grüße ✓', '', null];
    case 'strv':
      return [['one', 'two'], []];
    default:
      return [];
  }
}

/** NULL often stands for "the default", and an empty value for NULL. */
function isKept(written: unknown, read: unknown): boolean {
  const isEmpty = written === '' || (Array.isArray(written) && written.length === 0);
  return written === null || (isEmpty && read === null) || picture(written) === picture(read);
}

/** Lets the main loop run for a while, since a pending source may hold the object. */
async function dropAndWait(object: GObject, patience: number): Promise<LifeStage> {
  const stage = watchLife(object, 'check');
  object.release();
  for (let waited = 0; stage() !== 'finalized' && waited < patience; waited += 10) {
    await setTimeout(10);
  }
  return stage();
}

export async function exerciseLife(
  type: GType,
  patience: number,
  announce: Announce,
): Promise<LifeStage | 'shared'> {
  announce('creating an instance');
  const [first, second] = [type.create(), type.create()];
  announce('finalising an instance');
  first.release();
  return first === second ? 'shared' : dropAndWait(second, patience);
}

/** False if the property's own rules do not allow the value. */
function isAllowed(write: () => void): boolean {
  try {
    write();
    return true;
  } catch (error) {
    if (error instanceof HostError && error.code === 'ERR_INVALID_VALUE') return false;
    throw error;
  }
}

export async function exerciseProperty(
  type: GType,
  property: PropertyDescription,
  patience: number,
  announce: Announce,
): Promise<PropertyOutcome> {
  const { name, readable, writable, constructOnly } = property;
  announce('creating an instance');
  let object = type.create();

  let wrongDefault: PropertyOutcome['wrongDefault'];
  if (readable) {
    announce('reading it from a new instance');
    const value = object.get(name);
    if (hasOwnDefault(property) && picture(value) !== picture(property.default)) {
      wrongDefault = { declared: picture(property.default), actual: picture(value) };
    }
    // It may hold its owner.
    if ((isObject(value) && value !== object) || isBoxed(value)) value.release();
  }

  const wrongValues: PropertyOutcome['wrongValues'] = [];
  for (const value of writable ? limitsOf(property) : []) {
    announce(`setting it to ${picture(value)}`);
    const isSet = isAllowed(() => {
      if (!constructOnly) return object.set(name, value);
      const next = type.create({ [name]: value });
      if (next !== object) object.release();
      object = next;
    });
    if (!isSet || !readable) continue;
    announce(`reading it after setting it to ${picture(value)}`);
    const read = object.get(name);
    if (!isKept(value, read)) wrongValues.push({ written: picture(value), read: picture(read) });
  }

  announce('finalising an instance after using it');
  return { wrongDefault, wrongValues, stage: await dropAndWait(object, patience) };
}
