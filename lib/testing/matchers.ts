import { inspect } from 'node:util';
import { isRegExp } from 'node:util/types';
import { checkChoice, checkOptions, checkString } from '../support/validate';
import { LEVELS, type LogLevel, type LogMessage } from '../log/subscription';
import { invalidValue } from '../support/messages';
import { isObject } from '../gobject/object/gobject';
import { FinalizationWatch, whyNotFinalized } from './finalization';
import { LogCapture, SignalRecording } from './recorders';

/** The log message that `toHaveLogged()` looks for. A field that you leave out matches anything. */
export interface ExpectedLog {
  /** The log domain. `null` matches a message that has no domain. */
  readonly domain?: string | null;
  /** The exact level of the message. */
  readonly level?: LogLevel;
  /** A part of the message's text, or a pattern that the text must match. */
  readonly message?: string | RegExp;
}

/** The matchers that `expect.extend(matchers)` adds to Jest. */
export interface GObjectMatchers<Result = void> {
  /**
   * Checks that a `LogCapture` has a matching message. Without an argument, any message matches.
   */
  toHaveLogged(expected?: ExpectedLog | string | RegExp): Result;
  /**
   * Checks that a `SignalRecording` has an emission of the signal with these parameters. Without
   * parameters, any emission of the signal matches.
   */
  toHaveEmitted(name: string, ...params: unknown[]): Result;
  /** Checks that the object of a `FinalizationWatch` has been finalised. It does not wait. */
  toBeFinalized(): Result;
}

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- where @types/jest looks
  namespace jest {
    // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- merges with Jest's own
    interface Matchers<R> extends GObjectMatchers<R> {}
  }
}

type Tester = (a: unknown, b: unknown) => boolean | undefined;

interface MatcherContext {
  equals(a: unknown, b: unknown, testers?: Tester[]): boolean;
}

interface MatcherResult {
  pass: boolean;
  message(): string;
}

const picture = (value: unknown): string => inspect(value, { breakLength: Infinity, depth: 2 });

function verdict(pass: boolean, wanted: string, seen: string[]): MatcherResult {
  const list = seen.length === 0 ? ' nothing.' : seen.map((line) => `\n  ${line}`).join('');
  return { pass, message: () => `Expected ${pass ? 'no' : 'a'} ${wanted}\nReceived:${list}` };
}

function logTest(expected: unknown): (log: LogMessage) => boolean {
  const subject = 'toHaveLogged';
  const { domain, level, message } =
    typeof expected === 'string' || isRegExp(expected)
      ? { domain: undefined, level: undefined, message: expected }
      : checkOptions(expected, subject, ['domain', 'level', 'message']);
  // A misspelt level would let `.not.toHaveLogged` pass for ever.
  if (level !== undefined) checkChoice(level, `${subject}, level`, LEVELS);
  const text = isRegExp(message) ? message : checkString(message ?? '', `${subject}, message`);
  return (log) =>
    (domain === undefined || log.domain === domain) &&
    (level === undefined || log.level === level) &&
    (typeof text === 'string' ? log.message.includes(text) : log.message.search(text) >= 0);
}

// Wrappers have no fields of their own, so Jest would take any two of a class for equal.
const sameObject: Tester = (a, b) => (isObject(a) && isObject(b) ? a === b : undefined);

/** Matchers for Jest. Pass this object to `expect.extend()`. */
export const matchers = {
  /** Implements {@link GObjectMatchers.toHaveLogged}. */
  toHaveLogged(received: unknown, expected?: ExpectedLog | string | RegExp): MatcherResult {
    if (!(received instanceof LogCapture)) {
      throw invalidValue('toHaveLogged', 'the result of captureLogs', received);
    }
    const { messages } = received;
    const wanted = `log message${expected === undefined ? '' : ` like ${picture(expected)}`}`;
    return verdict(messages.some(logTest(expected)), wanted, messages.map(picture));
  },

  /** Implements {@link GObjectMatchers.toHaveEmitted}. */
  toHaveEmitted(
    this: MatcherContext,
    received: unknown,
    name: string,
    ...params: unknown[]
  ): MatcherResult {
    if (!(received instanceof SignalRecording)) {
      throw invalidValue('toHaveEmitted', 'the result of recordSignals', received);
    }
    checkChoice(name, 'toHaveEmitted, a recorded signal', received.names);
    const { emissions } = received;
    const pass = emissions.some(
      (it) =>
        it.name === name && (params.length === 0 || this.equals(it.params, params, [sameObject])),
    );
    const wanted = `signal '${name}'${params.length === 0 ? '' : ` with ${picture(params)}`}`;
    const seen = emissions.map((it) => `${it.name} ${picture(it.params)}`);
    return verdict(pass, wanted, seen);
  },

  /** Implements {@link GObjectMatchers.toBeFinalized}. */
  toBeFinalized(received: unknown): MatcherResult {
    if (!(received instanceof FinalizationWatch)) {
      throw invalidValue('toBeFinalized', 'the result of watchFinalization', received);
    }
    const pass = received.isFinalized;
    const text = pass ? `The ${received.typeName} was finalised.` : whyNotFinalized(received);
    return { pass, message: () => text };
  },
};
