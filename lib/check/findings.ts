// Collects the findings about one plugin: says each thing once, and decides who is to blame.
import { isOwnFrame, symbolize, type Stack } from '../isolate/backtrace';
import { isExitError, sanitizerReportOf } from '../isolate/exit-error';
import type { Leftover } from '../native/sections/census';
import { printableLines } from '../support/printable';
import type { Failed, HeardLog, Place, ProbeObserver } from './prober';
import { finding, RULES, type Finding, type Rule } from './rules';

/** What is going on, as far as it changes how a problem is reported. */
export interface Circumstances {
  /** Why nobody has promised that a bare g_object_new() of the type works. */
  readonly excuse?: string;
  /** The type's nearest ancestor from another library, unless that is one of GObject's own. */
  readonly foreignParent?: string;
  /** The owner of the property in use, if that is a class of another library. */
  readonly foreignOwner?: string;
  /** The rule that stands for every crash, hang and critical of this part of the check. */
  readonly rule?: 'race' | 'dispose-twice';
}

export interface Details extends Partial<Finding> {
  /** The backtrace before its names have been looked up. It is asked for at the end of the check. */
  readonly stack?: () => Stack | undefined;
}

const LINES_KEPT = 10;
const MAX_LOGS_PER_TYPE = 20;

/** What can come of an instance that lacks something. */
const EXCUSABLE: readonly Rule[] = ['create', 'critical', 'crash', 'hang', 'dispose-twice'];
/** What a parent class can cause with no help from the plugin. */
const INHERITABLE: readonly Rule[] = [
  'dispose-twice',
  'object-leak',
  'memory-leak',
  'source-outlives',
  'thread-outlives',
];

/** A dynamic interface adds its prerequisites at each load, in Vala always. GLib ignores the repeat. */
const REPEATED_PREREQUISITE = "g_type_interface_add_prerequisite: assertion '!g_type_is_a (";

const READ_THE_REPORT =
  "The report's first stack is the wrong use. A further stack shows the free, the allocation or the other access that makes it wrong.";
const LOCKS_UNSEEN =
  "ThreadSanitizer does not see GLib's locks, and one of those may protect the data";

export function some(items: readonly string[], shown: number): string {
  const rest = items.length - shown;
  return items.slice(0, shown).join(', ') + (rest > 0 ? ` and ${rest} more` : '');
}

const during = ({ step }: Place): string => (step ? ` while ${step}` : '');

/** GObject logs these as criticals since 2.76, and the verdict must not depend on the version. */
function isMisuse(domain: string | null, warning: string): boolean {
  return domain === 'GLib-GObject' && !warning.includes('deprecated');
}

/** Makes an error a warning, and says why. */
export function excused<T extends Pick<Finding, 'severity' | 'fix'>>(made: T, reason: string): T {
  if (made.severity !== 'error') return made;
  return { ...made, severity: 'warning', fix: `${made.fix} This is no error, since ${reason}.` };
}

export class Findings implements ProbeObserver {
  circumstances: Circumstances = {};
  readonly #path: string;
  readonly #libraries: readonly string[];
  readonly #timeout: number;
  readonly #startTime = Date.now();
  readonly #drafts: { made: Finding; stack: Details['stack']; foreignParent?: string }[] = [];
  readonly #said = new Set<string>();
  readonly #logCounts = new Map<string | undefined, number>();

  /** `libraries` are the plugin's own. */
  constructor(path: string, libraries: readonly string[], timeout: number) {
    this.#path = path;
    this.#libraries = libraries;
    this.#timeout = timeout;
  }

  /** True only the first time that it is called with these values. */
  isNew(...key: unknown[]): boolean {
    // Addresses differ from one process to the next.
    const text = JSON.stringify(key).replace(/0x[\da-f]+/g, '');
    return this.#said.size < this.#said.add(text).size;
  }

  has(type: string, ...rules: Rule[]): boolean {
    return this.#drafts.some(({ made }) => made.type === type && rules.includes(made.rule));
  }

  /** The frames of the stack that are in the plugin itself. */
  ownFrames(stack: Stack): Stack {
    return stack.filter((frame) => isOwnFrame(frame, this.#libraries));
  }

  add(rule: Rule, place: Place, message: string, { stack, ...more }: Details = {}): void {
    const { type, property, signal } = place;
    const { excuse, foreignParent } = this.circumstances;
    let made = finding(rule, { path: this.#path, type, property, signal, message, ...more });
    if (excuse !== undefined && EXCUSABLE.includes(rule)) made = excused(made, excuse);
    this.#drafts.push({ made, stack, foreignParent });
  }

  /** `rule` is for a failure that the process has survived. */
  addFailure(rule: Rule, { error, place }: Failed): void {
    if (place.isPreparation) return;
    const { code } = error;
    if (!isExitError(error)) return this.add(rule, place, error.message, { code });
    const { backtrace } = error;
    const report = sanitizerReportOf(error);
    const isHang = code === 'ERR_PLUGIN_TIMEOUT' && !report;
    const cause = this.circumstances.rule ?? (isHang ? 'hang' : 'crash');
    if (report) {
      const { tool, problem, lines } = report;
      const advice = { ...RULES[cause], ...(cause === 'crash' && { fix: READ_THE_REPORT }) };
      return this.add(cause, place, `${tool} reported ${problem}${during(place)}.`, {
        ...(tool === 'ThreadSanitizer' ? excused(advice, LOCKS_UNSEEN) : advice),
        ...{ code, output: lines, backtrace },
      });
    }
    const how = isHang
      ? `did not answer for ${this.#timeout} ms`
      : error.signal
        ? `crashed with ${error.signal}`
        : `exited with code ${error.exitCode}`;
    const output = printableLines(error.output).slice(-LINES_KEPT);
    this.add(cause, place, `The process ${how}${during(place)}.`, { code, output, backtrace });
  }

  onLog({ domain, level, message, place, mayRepeat, stack }: HeardLog): void {
    if (!place.type && message.startsWith(REPEATED_PREREQUISITE)) return;
    const { foreignOwner, rule: standIn } = this.circumstances;
    const isNewToPlugin = this.isNew(message);
    const isNewToType = this.isNew(message, place.type);
    if (!(mayRepeat || standIn === 'race' || !place.type ? isNewToPlugin : isNewToType)) return;
    const count = (this.#logCounts.get(place.type) ?? 0) + 1;
    const rule = level === 'warning' && !isMisuse(domain, message) ? 'warning' : 'critical';
    if (rule === 'warning' && count > MAX_LOGS_PER_TYPE) return;
    this.#logCounts.set(place.type, count);
    const text = `${domain ?? 'It'} logged a ${level}${during(place)}: ${message}`;
    if (foreignOwner !== undefined) {
      const fix = `Report it to the makers of ${foreignOwner}, which declares the property, unless the plugin overrides it.`;
      if (isNewToPlugin) this.add(rule, place, text, { severity: 'warning', fix, stack });
      return;
    }
    // The package warns of a type that is registered twice, where plain GLib would hang.
    const severity = domain === 'gobject-host' ? 'error' : RULES[rule].severity;
    this.add(standIn ?? rule, place, text, { severity, stack });
  }

  onDangling({ kind, name, stack }: Leftover, place: Place): void {
    if (!this.isNew(place.type, kind, kind === 'handler' ? name : stack)) return;
    const what = {
      handler: `A handler for ${name} was still connected`,
      source: 'A source was still attached to the main context',
      thread: 'A thread was still running',
    }[kind as 'handler' | 'source' | 'thread'];
    const message = `${what} after an instance was finalised, and has the freed instance as its data.`;
    this.add(`${kind}-outlives` as Rule, place, message, { stack: () => stack });
  }

  /** Call it when every probe has ended. */
  async finish(): Promise<Finding[]> {
    const stacks = this.#drafts.map(({ stack }) => stack?.() ?? []);
    const backtraces = await symbolize(stacks, this.#startTime);
    return this.#drafts.map(({ made, foreignParent }, index) => {
      const backtrace = made.backtrace ?? backtraces[index]!;
      if (backtrace.length === 0) return made;
      const isOwn = backtrace.some((frame) => isOwnFrame(frame, this.#libraries));
      if (isOwn || !foreignParent || !INHERITABLE.includes(made.rule))
        return { ...made, backtrace };
      const reason = `the backtrace has no code of the plugin, and the cause may be in ${foreignParent}`;
      return excused({ ...made, backtrace }, reason);
    });
  }
}
