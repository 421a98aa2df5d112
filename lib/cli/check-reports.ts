// The forms in which `check` reports.
import type { PluginReport } from '../check/check';
import type { Finding, Severity } from '../check/rules';
import { backtraceLines } from '../isolate/backtrace';
import { librariesOfPlugin } from '../isolate/launch';
import { printable } from '../support/printable';
import { counted, shortPath, wrap, type Paint, type Style } from './terminal';

const STYLES = { error: 'red', warning: 'yellow', note: 'cyan' } as const satisfies Record<
  Severity,
  Style
>;
const SEVERITIES = Object.keys(STYLES) as Severity[];
const INDENT = ' '.repeat(11);

const isError = ({ severity }: Finding): boolean => severity === 'error';

export function summarize(reports: readonly PluginReport[]): Record<`${Severity}s`, number> {
  const all = reports.flatMap(({ findings }) => findings);
  const count = (wanted: Severity): number => all.filter((it) => it.severity === wanted).length;
  return { errors: count('error'), warnings: count('warning'), notes: count('note') };
}

function backtraceOf({ backtrace, path }: Finding): string[] {
  if (backtrace === undefined) return [];
  const frames = backtrace.map((it) => ({ ...it, file: it.file && shortPath(it.file) }));
  return backtraceLines(frames, librariesOfPlugin(path));
}

function placeOf({ type, property, signal }: Finding): string {
  if (signal !== undefined) return `${type}::${signal}`;
  return [type ?? 'the plugin', property].filter(Boolean).join(':');
}

function findingText(finding: Finding, paint: Paint): string[] {
  const { severity, rule, message, output = [], fix } = finding;
  const details = [
    ...wrap(message, INDENT.length),
    ...backtraceOf(finding),
    ...output.map((line) => paint(`| ${line}`, 'dim')),
    ...wrap(`Fix: ${fix}`, INDENT.length).map((line) => paint(line, 'dim')),
  ];
  return [
    `  ${paint(severity.padEnd(9), STYLES[severity])}${paint(placeOf(finding), 'bold')} [${rule}]`,
    ...details.map((line) => INDENT + line),
  ];
}

export function checkText(reports: readonly PluginReport[], paint: Paint): string {
  const sections = reports.flatMap(({ path, convention, types, checkedTypes, findings }) => {
    const verdict = findings.some(isError) ? paint('FAIL', 'red') : paint('PASS', 'green');
    const scope = `${convention}, ${counted(types.length, 'type')}, ${checkedTypes.length} instantiated`;
    const sorted = SEVERITIES.flatMap((it) => findings.filter(({ severity }) => severity === it));
    return [
      `${verdict} ${paint(shortPath(path), 'bold')}${convention ? paint(` (${scope})`) : ''}`,
      ...sorted.flatMap((finding) => ['', ...findingText(finding, paint)]),
      ...(findings.length > 0 ? [''] : []),
    ];
  });
  const summary = summarize(reports);
  const counts = SEVERITIES.map((severity) => counted(summary[`${severity}s`], severity));
  const total = `${counted(reports.length, 'plugin')} checked: ${counts.join(', ')}.`;
  return [...sections, ...(sections.at(-1) ? [''] : []), total].join('\n');
}

function xml(text: string): string {
  return printable(text).replace(/[<>&"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function xmlText(findings: readonly Finding[]): string {
  const lines = findings.flatMap((it) => [
    `${it.severity} ${placeOf(it)} [${it.rule}]: ${it.message}`,
    ...backtraceOf(it),
    ...(it.output ?? []).map((line) => `| ${line}`),
    `Fix: ${it.fix}`,
  ]);
  return lines.map(xml).join('\n');
}

function testCase(path: string, name: string, findings: readonly Finding[]): string {
  const errors = findings.filter(isError);
  const others = findings.filter((it) => !isError(it));
  const [first] = errors;
  const failure = first
    ? `<failure type="${first.rule}" message="${xml(first.message)}">${xmlText(errors)}</failure>`
    : '';
  const out = others.length > 0 ? `<system-out>${xmlText(others)}</system-out>` : '';
  return `    <testcase classname="${xml(path)}" name="${xml(name)}">${failure}${out}</testcase>`;
}

/** A suite for each plugin, with a case for the plugin as a whole and one for each type. */
export function toJunit(reports: readonly PluginReport[]): string {
  const suites = reports.flatMap(({ path, checkedTypes, findings }) => {
    const types = [...new Set([undefined, ...checkedTypes, ...findings.map(({ type }) => type)])];
    const failed = new Set(findings.filter(isError).map(({ type }) => type));
    const name = shortPath(path);
    return [
      `  <testsuite name="${xml(name)}" tests="${types.length}" failures="${failed.size}" errors="0">`,
      ...types.map((type) => {
        const own = findings.filter((it) => it.type === type);
        return testCase(name, type ?? 'load and unload', own);
      }),
      '  </testsuite>',
    ];
  });
  const head = ['<?xml version="1.0" encoding="UTF-8"?>', '<testsuites name="gobject-host check">'];
  return [...head, ...suites, '</testsuites>', ''].join('\n');
}
