import { invalidValue } from '../support/messages';

/** One second in nanoseconds, which is GStreamer's unit of time. */
export const SECOND = 1_000_000_000n;

/** A time in nanoseconds: a `bigint`, or a `number` that is a safe integer. */
export type Time = bigint | number;

/** `GST_CLOCK_TIME_NONE`. */
export const NO_TIME = 2n ** 64n - 1n;

export function checkTime(value: unknown, subject: string): bigint {
  const time = Number.isSafeInteger(value) ? BigInt(value as number) : value;
  if (typeof time === 'bigint' && time >= 0n && time < 2n ** 63n) return time;
  throw invalidValue(subject, 'a whole number of nanoseconds from 0, such as 2n * SECOND', value);
}

export function timeOrNull(time: bigint): bigint | null {
  return time === NO_TIME || time < 0n ? null : time;
}
