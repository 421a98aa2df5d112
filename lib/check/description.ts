// What is known about a plugin, as plain data: `inspect --json` prints it as it is.
import type { EnumValue, PropertyFlag, SignalFlag } from '../gobject/type/descriptions';
import type { Kind } from '../gobject/type/native';

/** A 64-bit integer, an infinity and NaN are strings, because JSON cannot hold them exactly. */
export type Plain = boolean | number | string | null | Plain[];

export interface PropertyInfo {
  readonly name: string;
  readonly type: string;
  readonly owner: string | null;
  readonly nick: string | null;
  readonly blurb: string | null;
  readonly flags: readonly PropertyFlag[];
  /** Absent for objects, boxed values and pointers, whose default is always NULL. */
  readonly default?: Plain;
  readonly minimum?: Plain;
  readonly maximum?: Plain;
}

export interface SignalInfo {
  readonly name: string;
  readonly owner: string;
  readonly flags: readonly SignalFlag[];
  readonly params: readonly string[];
  readonly returns: string;
}

/** What is known of a type before its class has been initialised. */
export interface TypeOutline {
  readonly name: string;
  readonly kind: 'object' | 'interface' | 'enum' | 'flags' | 'boxed' | 'other';
  readonly parent: string | null;
  /** From the fundamental type down to the parent. */
  readonly ancestors: readonly string[];
  readonly interfaces: readonly string[];
  readonly prerequisites: readonly string[];
  readonly isAbstract: boolean;
  readonly isFinal: boolean;
  readonly isDynamic: boolean;
}

export interface TypeMembers {
  readonly properties: readonly PropertyInfo[];
  readonly signals: readonly SignalInfo[];
  readonly values: readonly EnumValue[];
}

export interface TypeInfo extends TypeOutline, TypeMembers {
  /** The classes whose initialisation registers this type, in order. Usually there are none. */
  readonly registeredBy: readonly string[];
}

/** A type that a property or a signal uses. */
export interface ValueTypeInfo {
  readonly name: string;
  readonly kind: Kind;
  readonly values: readonly EnumValue[];
}

export interface PluginInfo {
  readonly path: string;
  readonly name: string;
  readonly convention: string;
  readonly types: readonly TypeInfo[];
  readonly valueTypes: readonly ValueTypeInfo[];
}

export interface Failure {
  readonly path: string;
  readonly code: string;
  readonly message: string;
  /** Set if the plugin loads, but this one of its types does not. */
  readonly type?: string;
}

/** Whether a default means "no value". An enum says so with a member, as a GstPad's direction does. */
export const isUnset = (value: unknown): boolean => value === null || value === 'unknown';
