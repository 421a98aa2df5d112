import { setImmediate } from 'node:timers/promises';

export type Operation = (i: number) => unknown;

export async function collect(): Promise<void> {
  await setImmediate();
  gc!();
  await setImmediate();
  await setImmediate();
}

/** The best round's nanoseconds per operation. Finalisation happens between rounds. */
export async function bestOf(operation: Operation, count: number, rounds: number): Promise<number> {
  const run = (): void => {
    for (let i = 0; i < count; i++) operation(i);
  };
  let best = Infinity;
  for (let round = 0; round < rounds; round++) {
    await collect();
    const start = process.hrtime.bigint();
    run();
    best = Math.min(best, Number(process.hrtime.bigint() - start));
  }
  return best / count;
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1]!;
}
