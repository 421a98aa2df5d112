import { invalidValue } from './errors';

export type FractionLike =
  { readonly numerator: number; readonly denominator: number } | string | number;

// GStreamer refuses the lowest 32-bit integer, which has no negation.
const LIMIT = 2 ** 31 - 1;

function isTerm(value: unknown): value is number {
  return Number.isInteger(value) && Math.abs(value as number) <= LIMIT;
}

function termsOf(value: unknown): unknown[] {
  if (typeof value === 'number') return [value, 1];
  if (typeof value === 'string') {
    const [, numerator, denominator = '1'] =
      /^\s*(-?\d+)\s*(?:\/\s*(-?\d+)\s*)?$/.exec(value) ?? [];
    return [Number(numerator), Number(denominator)];
  }
  const { numerator, denominator } = Object(value) as Partial<Fraction>;
  return [numerator, denominator];
}

export function checkTerms(value: unknown, subject: string): [number, number] {
  const [numerator, denominator] = termsOf(value);
  if (isTerm(numerator) && isTerm(denominator) && denominator !== 0)
    return [numerator, denominator];
  throw invalidValue(subject, "a fraction of 32-bit integers, such as '30000/1001'", value);
}

/** A `GstFraction`, such as a frame rate. */
export class Fraction {
  readonly numerator: number;
  readonly denominator: number;

  constructor(numerator: number, denominator = 1) {
    [this.numerator, this.denominator] = checkTerms({ numerator, denominator }, 'new Fraction');
    Object.freeze(this);
  }

  valueOf(): number {
    return this.numerator / this.denominator;
  }

  toString(): string {
    return `${this.numerator}/${this.denominator}`;
  }
}
