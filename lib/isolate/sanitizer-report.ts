// Picks a sanitizer's report out of a child's standard error, and shortens it to what helps.
import { printable } from '../support/printable';

const ERROR =
  /(?:^|==)(?:ERROR|WARNING): (\w+Sanitizer): (.+?)(?: on (?:unknown )?address .*| on 0x.*| \(pid=.*|: ?|)$/;
const UNDEFINED = /: runtime error: (.+)$/;
const FRAME = /^\s+#(\d+) /;
/** Of Node, of JavaScript, or of the addon, with or without debug information. */
const HOST_FRAME =
  /[./]node\+0x|<unknown module>|\b(v8|v8impl|node)::|native\/(binding|core|platform)\//;
const FRAMES_KEPT = 12;
const LINES_KEPT = 80;
const LONGEST_LINE = 400;

export interface SanitizerReport {
  /** Such as `AddressSanitizer`. */
  readonly tool: string;
  /** Such as `heap-use-after-free`. */
  readonly problem: string;
  /** Printable: the headline and the stacks, without Node's frames or the dump of memory. */
  readonly lines: string[];
}

export class SanitizerReportReader {
  /** The first report. */
  report: SanitizerReport | undefined;
  readonly #isStrict: boolean;
  #rest = '';
  #isComplete = false;

  /** Only a strict child ends at a data race or at undefined behaviour, so only then do they count. */
  constructor(isStrict: boolean) {
    this.#isStrict = isStrict;
  }

  read(text: string): void {
    if (this.#isComplete) return;
    const lines = (this.#rest + text).split('\n');
    this.#rest = lines.pop()!.slice(0, LONGEST_LINE);
    for (const line of lines) this.#take(line.slice(0, LONGEST_LINE));
  }

  #take(line: string): void {
    this.report ??= this.#begunBy(line);
    if (!this.report || this.#isComplete || line.trim() === '') return;
    const depth = Number(FRAME.exec(line)?.[1] ?? 0);
    if (depth >= FRAMES_KEPT || (depth > 0 && HOST_FRAME.test(line))) return;
    const count = this.report.lines.push(printable(line));
    this.#isComplete = line.startsWith('SUMMARY: ') || count >= LINES_KEPT;
  }

  #begunBy(line: string): SanitizerReport | undefined {
    const [, tool, problem] = ERROR.exec(line) ?? [];
    if (tool && problem && (this.#isStrict || tool !== 'ThreadSanitizer'))
      return { tool, problem: printable(problem), lines: [] };
    const what = this.#isStrict ? UNDEFINED.exec(line)?.[1] : undefined;
    if (what === undefined) return undefined;
    return { tool: 'UndefinedBehaviorSanitizer', problem: printable(what), lines: [] };
  }
}
