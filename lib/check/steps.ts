// How the probe tells the command what it is doing, and what GLib has logged meanwhile.
import { subscribeToLogs, type LogMessage } from '../log';
import type { Leftover } from '../native/sections/census';
import { tellParent } from '../isolate/serve';

export type ProbeEvent =
  | { readonly step: string; readonly isPreparation: boolean }
  | { readonly log: LogMessage; readonly isIgnored: boolean }
  | { readonly dangling: Leftover };

let isIgnored = false;

// GLib prints the messages too, so that one just before a crash is in the last output.
const logs = subscribeToLogs((log) => tellParent({ log, isIgnored } satisfies ProbeEvent), {
  level: 'warning',
  echo: true,
});

/** Passes on the waiting messages as ones for which the plugin is not to blame. */
export function ignoreLogs(): void {
  isIgnored = true;
  logs.flush();
  isIgnored = false;
}

/** While a repetition runs, the command hears this often that the probe has not hung. */
const HEARTBEAT = 100;

let repetition: { readonly step: string; toldAt: number } | undefined;

/** Says what is about to be done, in words that can follow "while". */
export function announce(step: string, isPreparation = false): void {
  logs.flush();
  if (!repetition) return tellParent({ step, isPreparation } satisfies ProbeEvent);
  if (performance.now() - repetition.toldAt < HEARTBEAT) return;
  repetition.toldAt = performance.now();
  tellParent({ step: repetition.step, isPreparation: false } satisfies ProbeEvent);
}

/** Runs `action` as one step. Telling of each of its thousands of steps would take most of its time. */
export async function repeat<T>(step: string, action: () => Promise<T>): Promise<T> {
  announce(step);
  repetition = { step, toldAt: performance.now() };
  try {
    return await action();
  } finally {
    repetition = undefined;
  }
}

export function flushLogs(): void {
  logs.flush();
}

/** Runs a step that only makes a value for a later step. A failure in it is not the plugin's. */
export function prepare<T>(action: () => T): T {
  announce('making a value', true);
  try {
    return action();
  } finally {
    ignoreLogs();
  }
}
