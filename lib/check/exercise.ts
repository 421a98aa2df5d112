// The first things that `check` does: make a bare instance, and use each property. Runs in the probe.
import { isObject, type GObject } from '../gobject/object/gobject';
import type { PropertyDescription } from '../gobject/type/descriptions';
import type { GType } from '../gobject/type/gtype';
import type { LifeStage } from '../testing/diagnostics';
import { hasOwnDefault, toPlain } from './describe';
import { createWatched, endLives, isAllowed, reportDanglers, waitUntil } from './life';
import { limitsOf, releaseValue } from './samples';
import { announce } from './steps';

export interface PropertyOutcome {
  readonly wrongDefault?: { readonly declared: string; readonly actual: string };
  readonly wrongValues: { readonly written: string; readonly read: string }[];
  /** A value that changed the property without a `notify`. */
  readonly unnotified?: string;
  readonly stage: LifeStage;
}

/** A setter may leave the notification to an idle source. */
const NOTIFY_PATIENCE = 100;

/** The value as a message shows it. */
export function picture(value: unknown): string {
  if (value === null) return 'NULL';
  if (typeof value === 'number' || typeof value === 'bigint') return String(value);
  if (isObject(value)) return `a ${value.gtype.name}`;
  return JSON.stringify(toPlain(value));
}

/** NULL often stands for "the default", and an empty value for NULL. */
function isKept(written: unknown, read: unknown): boolean {
  const isEmpty = written === '' || (Array.isArray(written) && written.length === 0);
  return written === null || (isEmpty && read === null) || picture(written) === picture(read);
}

export async function exerciseLife(type: GType, patience: number): Promise<LifeStage | 'shared'> {
  announce('creating an instance');
  const [first, second] = [createWatched(type), createWatched(type)];
  announce('finalising an instance');
  first.release();
  return first === second ? 'shared' : (await endLives([second], patience)).stage;
}

/** Sets a readable property, and tells what it reads back as, and whether a `notify` was missing. */
export async function setAndListen(
  object: GObject,
  { name }: PropertyDescription,
  value: unknown,
  shown: string,
): Promise<{ read: unknown; isUnnotified: boolean } | undefined> {
  const old = object.get(name);
  const before = old === null || old === undefined ? 'NULL' : picture(old);
  if (old !== value) releaseValue(old, object);
  let isNotified = false;
  const listener = (): void => void (isNotified = true);
  object.on(`notify::${name}`, listener);
  try {
    announce(`setting it to ${shown}`);
    if (!isAllowed(() => object.set(name, value))) return undefined;
    announce(`reading it after setting it to ${shown}`);
    const read = object.get(name) ?? null;
    const hasChanged = isObject(value)
      ? read === value && old !== value
      : isKept(value, read) && picture(read) !== before;
    const isUnnotified = hasChanged && !(await waitUntil(() => isNotified, NOTIFY_PATIENCE));
    return { read, isUnnotified };
  } finally {
    object.off(`notify::${name}`, listener);
  }
}

export async function exerciseProperty(
  type: GType,
  property: PropertyDescription,
  patience: number,
): Promise<PropertyOutcome> {
  const { name, readable, writable, constructOnly } = property;
  announce('creating an instance');
  let object = createWatched(type);

  let wrongDefault: PropertyOutcome['wrongDefault'];
  if (readable) {
    announce('reading it from a new instance');
    const value = object.get(name);
    if (hasOwnDefault(property) && picture(value) !== picture(property.default)) {
      wrongDefault = { declared: picture(property.default), actual: picture(value) };
    }
    // The value may hold a reference to the instance.
    releaseValue(value, object);
  }

  function write(value: unknown): void {
    if (!constructOnly) return object.set(name, value);
    const next = createWatched(type, { [name]: value });
    if (next !== object) object.release();
    object = next;
    reportDanglers();
  }

  const wrongValues: PropertyOutcome['wrongValues'] = [];
  let unnotified: string | undefined;
  for (const value of writable ? limitsOf(property) : []) {
    const written = picture(value);
    let read: unknown;
    if (readable && !constructOnly && unnotified === undefined) {
      const outcome = await setAndListen(object, property, value, written);
      if (!outcome) continue;
      if (outcome.isUnnotified) unnotified = written;
      read = outcome.read;
    } else {
      announce(`setting it to ${written}`);
      if (!isAllowed(() => write(value)) || !readable) continue;
      announce(`reading it after setting it to ${written}`);
      read = object.get(name);
    }
    if (!isKept(value, read)) wrongValues.push({ written, read: picture(read) });
  }

  announce('finalising an instance after using it');
  const { stage } = await endLives([object], patience);
  return { wrongDefault, wrongValues, unnotified, stage };
}
