// The command `bind`.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { extname } from 'node:path';
import { counted, painterFor, shortPath } from '../terminal';
import { draftModel, type LeftOut } from './draft';
import { collectEvidence, type Settings } from './evidence';
import { GAP, moduleText } from './module-text';

const LANGUAGES: Partial<Record<string, 'ts' | 'js'>> = { '.ts': 'ts', '.mts': 'ts', '.mjs': 'js' };
const SEAL = '// Checksum, with which `bind` avoids overwriting your edits: ';

/** The language of a module with this name, or nothing if `bind` cannot write such a file. */
export function languageOf(file: string): 'ts' | 'js' | undefined {
  return /\.d\.m?ts$/.test(file) ? undefined : LANGUAGES[extname(file)];
}

/** It ignores what a formatter changes: spaces, line ends, quotes and commas. */
function checksumOf(text: string): string {
  return createHash('sha256')
    .update(text.replace(/[\s'",;]/g, ''))
    .digest('hex')
    .slice(0, 12);
}

/** Whether the file is a module from `bind` that someone has changed. */
export function isEdited(file: string): boolean {
  const text = existsSync(file) ? readFileSync(file, 'utf8') : '';
  const seal = text.split(/\r?\n/).find((line) => line.startsWith(SEAL));
  return seal !== undefined && seal !== SEAL + checksumOf(text.replace(seal, ''));
}

export interface Binding {
  readonly text: string;
  /** For the terminal. */
  readonly report: string;
  readonly warnings: readonly string[];
}

function reportOf(
  notes: readonly LeftOut[],
  lines: readonly string[],
  file: string | undefined,
): string[] {
  const paint = painterFor(process.stderr);
  const todos = notes.filter(({ why }) => 'draft' in why);
  const todoLines = lines.flatMap((line, index) => (/^ +\/\/ TODO /.test(line) ? [index + 1] : []));
  const questions = todos.flatMap(({ subject, why }, index) => {
    const place = `${file === undefined ? 'line ' : `${shortPath(file)}:`}${todoLines[index]}`;
    const asked =
      why.is === 'incomplete'
        ? why.gaps.map((it) => it.question)
        : [`Held back, as ${why.reason}.`];
    return [
      `  ${paint(subject, 'bold')}  ${paint(place, 'dim')}`,
      ...asked.map((it) => `    ${paint(it)}`),
    ];
  });
  const unsupported = notes.flatMap(({ subject, why }) =>
    why.is === 'unsupported' ? [`  ${paint(subject, 'bold')}: ${paint(why.reason)}.`] : [],
  );
  return [
    ...(todos.length > 0
      ? [paint(`Left out until you fill in the ${GAP} of their TODO:`, 'yellow'), ...questions]
      : []),
    ...(unsupported.length > 0 ? [paint('Left out:', 'yellow'), ...unsupported] : []),
  ];
}

/** The module for a plugin. `file` is where it will be saved. */
export async function bindingFor(settings: Settings, file: string | undefined): Promise<Binding> {
  const evidence = await collectEvidence(settings);
  const source = settings.fileName;
  const { model, members, bound } = draftModel(evidence, source);
  const { prefix: name, isPlugin, warnings } = evidence;
  const language = languageOf(file ?? '') ?? 'ts';
  const { lines, notes } = moduleText({ model, members, name, source, isPlugin, language });
  const text = `${lines.join('\n')}\n`;
  const paint = painterFor(process.stderr);
  const todos = notes.filter(({ why }) => 'draft' in why).length;
  const report = [
    ...reportOf(notes, lines, file),
    `Bound ${counted(bound, 'function')} and ${counted(members.length, 'type')} of ${paint(source)}.` +
      (todos > 0 ? ` ${counted(todos, 'TODO')} to complete.` : ''),
  ];
  return {
    text: `${text}\n${SEAL}${checksumOf(text)}\n`,
    report: `${report.join('\n')}\n`,
    warnings,
  };
}
