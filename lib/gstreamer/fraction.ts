import { invalidValue } from '../support/messages';

/** What can be given in place of a `Fraction`: its two terms, text like `'30/1'`, or an integer. */
export type FractionLike = Pick<Fraction, 'numerator' | 'denominator'> | string | number;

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
  /** The number above the line: 30000 in 30000/1001. */
  readonly numerator: number;
  /** The number below the line: 1001 in 30000/1001. It is never 0. */
  readonly denominator: number;

  /**
   * Makes a fraction of the two terms as they are given.
   *
   * @throws `ERR_INVALID_VALUE` if a term is not a 32-bit integer, or if the denominator is 0.
   * @example
   * ```js
   * console.log(Number(new Fraction(25, 2))); // Prints: 12.5
   * ```
   */
  constructor(numerator: number, denominator = 1) {
    [this.numerator, this.denominator] = checkTerms({ numerator, denominator }, 'new Fraction');
    Object.freeze(this);
  }

  /** The numerator divided by the denominator, so that a fraction can be used in arithmetic. */
  valueOf(): number {
    return this.numerator / this.denominator;
  }

  /** The fraction in GStreamer's notation, such as `30000/1001`. */
  toString(): string {
    return `${this.numerator}/${this.denominator}`;
  }
}
