// Enums and flags. Their values are read on first use, because that loads the class.
import { checkArray } from '../../support/validate';
import { invalidValue } from '../../support/messages';
import type { EnumValue } from '../type/descriptions';
import type { Codec } from './codec';

/** A `GType`, or an enum that has none. */
interface Enumeration {
  readonly name: string;
  readonly values: readonly EnumValue[];
}

interface Members {
  readonly all: readonly EnumValue[];
  /** By nick, full name and number. The first of several with one number wins, as in GLib. */
  readonly byKey: ReadonlyMap<unknown, EnumValue>;
}

function membersOf(type: Enumeration): () => Members {
  let members: Members | undefined;
  return () => {
    if (members === undefined) {
      const all = type.values;
      const keyed = (['value', 'name', 'nick'] as const).flatMap((key) =>
        all.toReversed().map((member) => [member[key], member] as const),
      );
      members = { all, byKey: new Map<unknown, EnumValue>(keyed) };
      (members.byKey as Map<unknown, EnumValue>).delete(null);
    }
    return members;
  };
}

function choices(type: Enumeration, { all }: Members): string {
  const nicks = all.slice(0, 20).map(({ nick }) => `'${nick}'`);
  return `${type.name} (${nicks.join(', ')}${all.length > nicks.length ? ', ...' : ''})`;
}

export function enumCodec(type: Enumeration): Codec {
  const members = membersOf(type);
  return {
    toNative(value, subject): number {
      const member = members().byKey.get(value);
      if (!member) throw invalidValue(subject, `a value of ${choices(type, members())}`, value);
      return member.value;
    },
    // C can hold a number that has no name, and we lose nothing.
    fromNative: (wire) => members().byKey.get(wire)?.nick ?? wire,
  };
}

function bitCount(bits: number): number {
  return bits.toString(2).replaceAll('0', '').length;
}

export function flagsCodec(type: Enumeration): Codec {
  const members = membersOf(type);
  let singlesFirst: EnumValue[] | undefined;

  function bitsOf(flag: unknown, subject: string): number {
    const { all, byKey } = members();
    const mask = all.reduce((bits, { value }) => bits | value, 0);
    const bits = typeof flag === 'number' ? flag : byKey.get(flag)?.value;
    if (bits === undefined || bits >>> 0 !== bits || (bits & ~mask) !== 0) {
      throw invalidValue(subject, `an array of flags of ${choices(type, members())}`, flag);
    }
    return bits;
  }

  return {
    toNative: (value, subject) =>
      (Array.isArray(value) ? checkArray(value, subject) : [value]).reduce<number>(
        (bits, flag) => bits | bitsOf(flag, subject),
        0,
      ) >>> 0,
    fromNative(wire): (string | number)[] {
      singlesFirst ??= members().all.toSorted((a, b) => bitCount(a.value) - bitCount(b.value));
      const flags: (string | number)[] = [];
      let left = wire as number;
      for (const { nick, value } of singlesFirst) {
        if ((value & left) === 0 || (value & ~(wire as number)) !== 0) continue;
        flags.push(nick);
        left = (left & ~value) >>> 0;
      }
      return left === 0 ? flags : [...flags, left];
    },
  };
}
