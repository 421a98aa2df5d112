// `check --leaks`: repeats an action, and finds the code whose memory grows. Runs in the probe.
import { setImmediate } from 'node:timers/promises';
import type { Stack } from '../isolate/backtrace';
import { census, endLives, Loans, waitUntil } from './life';
import { announce, repeat } from './steps';
import type { Trial } from './trial';

export interface Leak {
  readonly bytesPerRound: number;
  /** Whether the instance that gathered the memory freed it at its end. */
  readonly isFreedAtEnd: boolean;
  /** False if there was no time for all rounds, so that the memory may be a cache with a limit. */
  readonly isCertain: boolean;
  /** Where the memory was allocated. */
  readonly stack: Stack;
}

/** The reason why nothing could be measured, or the leaks, largest first. */
export type LeakOutcome = 'unsupported' | 'slow' | Leak[];

/** The bytes that each place of allocation holds. */
type Holdings = ReadonlyMap<number, number>;

const FIRST_ROUNDS = 4;
/** An array that doubles has outgrown its first block by then. */
const ENOUGH_ROUNDS = 64;
/** What still grows now is a leak. A cache with a lower limit has stopped growing. */
const MOST_ROUNDS = 1024;

/** While memory grows, the rounds go on for this many times the usual patience. */
const PERSISTENCE = 10;

const holdings = (): Holdings => new Map(census.allocationSites().map((it) => [it.id, it.bytes]));

/** The places that hold more in each of the last three measurements than in the one before. */
function growing(history: readonly Holdings[]): number[] {
  const [first, second, third] = history.slice(-3);
  const held = (at: Holdings | undefined, id: number): number => at?.get(id) ?? 0;
  return [...(third?.keys() ?? [])].filter(
    (id) => held(first, id) < held(second, id) && held(second, id) < held(third, id),
  );
}

/** The number of rounds doubles between two measurements, so that an array must grow in each. */
async function record(round: () => Promise<void>, patience: number): Promise<Holdings[]> {
  const history: Holdings[] = [];
  const start = performance.now();
  for (let [done, total] = [0, FIRST_ROUNDS]; total <= MOST_ROUNDS; total *= 2) {
    for (; done < total; done++) {
      await round();
      // What a round has left to an idle source must not pile up.
      await setImmediate();
    }
    history.push(holdings());
    const isOpen = history.length < 3 || growing(history).length > 0;
    if (total >= ENOUGH_ROUNDS && !isOpen) break;
    if (performance.now() - start > patience * (isOpen ? PERSISTENCE : 1)) break;
  }
  return history;
}

/** `end` runs before the last look at the memory. */
async function measure(
  round: () => Promise<void>,
  patience: number,
  end?: () => Promise<void>,
): Promise<LeakOutcome> {
  // The first round loads libraries and fills caches.
  await round();
  if (!census.startRecordingHeap()) return 'unsupported';
  try {
    const history = await repeat('repeating its use in search of leaks', () =>
      record(round, patience),
    );
    if (history.length < 3) return 'slow';
    const rounds = FIRST_ROUNDS * 2 ** (history.length - 1);

    // A pending source or thread may still free what the last rounds have allocated.
    const [before, last] = history.slice(-2) as [Holdings, Holdings];
    let sites = growing(history);
    await waitUntil(() => {
      const now = holdings();
      sites = sites.filter((id) => (now.get(id) ?? 0) > before.get(id)!);
      return sites.length === 0;
    }, patience);
    await end?.();
    const remaining = holdings();
    const leaks = sites.map((id) => ({
      bytesPerRound: Math.ceil((last.get(id)! - before.get(id)!) / (rounds / 2)),
      isFreedAtEnd: (remaining.get(id) ?? 0) <= before.get(id)!,
      isCertain: rounds === MOST_ROUNDS,
      stack: census.stackOfSite(id),
    }));
    return leaks.sort((a, b) => b.bytesPerRound - a.bytesPerRound);
  } finally {
    census.stopRecordingHeap();
  }
}

/** A round is the whole life of an instance. */
export function leaksOfLives(trial: Trial, patience: number): Promise<LeakOutcome> {
  return measure(async () => {
    const loans = new Loans();
    const object = await trial.begin(loans);
    announce(trial.lastStep);
    await endLives([object], patience, loans);
  }, patience);
}

/** A round is one more use of the same instance. */
export async function leaksOfUses(trial: Trial, patience: number): Promise<LeakOutcome> {
  let loans = new Loans();
  const object = await trial.begin(loans);
  async function round(): Promise<void> {
    const earlier = loans;
    await trial.use(object, (loans = new Loans()));
    earlier.end();
  }
  let ending: Promise<unknown> | undefined;
  async function end(): Promise<void> {
    announce(trial.lastStep);
    await (ending ??= endLives([object], patience, loans));
  }
  const outcome = await measure(round, patience, end);
  await end();
  return outcome;
}
