// The error for a child that has died.
import { HostError } from '../support/errors';
import { printableLines } from '../support/printable';
import { backtraceLines, type BacktraceFrame } from './backtrace';
import type { SanitizerReport } from './sanitizer-report';

/**
 * The error after a spawned plugin's process has died (`ERR_PLUGIN_CRASHED`), or was ended because
 * a call took too long (`ERR_PLUGIN_TIMEOUT`).
 */
export interface PluginExitError extends HostError {
  /** The signal that ended the process, such as `SIGSEGV`, or `null` if it exited by itself. */
  readonly signal: string | null;
  /** The exit code of the process, or `null` if a signal ended it. */
  readonly exitCode: number | null;
  /** The last part of what the process wrote to stdout and stderr. */
  readonly output: string;
  /**
   * Where the process crashed, called `exit()` or hung, innermost frame first. It is empty if the
   * process could not say, as after a `SIGKILL` from outside.
   */
  readonly backtrace: readonly BacktraceFrame[];
}

export function isExitError(error: unknown): error is PluginExitError {
  return error instanceof HostError && 'exitCode' in error;
}

export type ExitCode = 'ERR_PLUGIN_TIMEOUT' | 'ERR_PLUGIN_CRASHED';

export interface Exit extends Pick<
  PluginExitError,
  'signal' | 'exitCode' | 'output' | 'backtrace'
> {
  readonly code: ExitCode;
  /** The sentences that say what happened and what to do. */
  readonly summary: string;
  readonly report: SanitizerReport | undefined;
  /** The plugin's own. */
  readonly libraries: readonly string[];
}

const LINES_SHOWN = 20;

const reports = new WeakMap<PluginExitError, SanitizerReport>();

/** What a sanitizer has said, if it ended the process. */
export function sanitizerReportOf(error: PluginExitError): SanitizerReport | undefined {
  return reports.get(error);
}

export function exitError({ code, summary, report, libraries, ...facts }: Exit): PluginExitError {
  const said = report?.lines ?? printableLines(facts.output).slice(-LINES_SHOWN);
  const title = report ? `${report.tool} says:` : 'Its last output:';
  const lines = [
    summary,
    ...backtraceLines(facts.backtrace, libraries),
    ...(said.length === 0 ? [] : [title, ...said.map((line) => `  ${line}`)]),
  ];
  const error = Object.assign(new HostError(code, lines.join('\n')), facts);
  if (report) reports.set(error, report);
  return error;
}
