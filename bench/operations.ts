// The cost of one operation, for every subject. Each figure comes from a process of its own.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

export const ROWS = {
  get: 'int get',
  set: 'int set',
  string: 'string get',
  call: 'C call',
  signal: 'signal to handler',
  create: 'create',
  release: 'create and release',
} as const;
/** Calls with more than numbers, on the library of subjects/calls.h. */
export const CALL_ROWS = {
  echo: 'string in and out',
  method: 'the same as a method',
  outs: 'two out parameters',
  list: 'GList of 100 objects',
  field: 'struct field',
  bytesIn: '1 MB in',
  bytesOut: '1 MB out',
} as const;
export type Row = keyof typeof ROWS;
export type Figures<Name extends string = Row> = Record<string, Partial<Record<Name, number>>>;
type CallRow = keyof typeof CALL_ROWS;
type Subject<Name> = [name: string, command: string[], rows: Name[]];

const PASSES = 3;
const ROUNDS = 7;
const ROUND_NANOSECONDS = 30e6;

export function runForNumber([command, ...args]: string[]): number {
  return Number(execFileSync(command!, args, { encoding: 'utf8', timeout: 120_000 }));
}

const inNode = (name: string, script = 'in-node'): string[] => [
  process.execPath,
  '--expose-gc',
  `subjects/${script}.js`,
  name,
];

export function measureOperations(root: string, rows: Row[]): Figures {
  const collected = rows.filter((row) => row !== 'release');
  const subjects: Subject<Row>[] = [
    ['plain C', ['./plain-c'], rows],
    ['gobject-host', inNode('gobject-host'), rows],
    ['node-gtk', inNode('node-gtk'), collected],
    ['GJS', ['gjs', join(root, 'bench/subjects/gjs.js')], collected],
    ['PyGObject', ['/usr/bin/python3', join(root, 'bench/subjects/pygobject.py')], rows],
    ['koffi', inNode('koffi'), rows.filter((row) => row === 'call')],
  ];
  return measure(subjects, (row) => (row === 'create' || row === 'release' ? 50_000 : 200_000));
}

export function measureCalls(root: string, rows: CallRow[]): Figures<CallRow> {
  const subjects: Subject<CallRow>[] = [
    ['gobject-host', inNode('gobject-host', 'calls-in-node'), rows],
    ['node-gtk', inNode('node-gtk', 'calls-in-node'), rows],
    ['GJS', ['gjs', join(root, 'bench/subjects/calls-gjs.js')], rows],
    ['PyGObject', ['/usr/bin/python3', join(root, 'bench/subjects/calls-pygobject.py')], rows],
  ];
  return measure(subjects, countForRound);
}

/**
 * One call takes from nanoseconds to a tenth of a second, so no fixed count suits all. A short
 * trial gives the first estimate, and each pass improves it.
 */
function countForRound(row: string, command: string[], best: number | undefined): number {
  const estimate = best ?? runForNumber([...command, row, '3', '2']);
  // A clock that counts microseconds may have seen no time pass in the trial.
  return Math.ceil(ROUND_NANOSECONDS / (estimate || 1000));
}

function measure<Name extends string>(
  subjects: Subject<Name>[],
  countOf: (row: Name, command: string[], best: number | undefined) => number,
): Figures<Name> {
  const figures: Figures<Name> = {};
  // The subjects take turns, so that a busy moment does not count against one alone.
  for (let pass = 0; pass < PASSES; pass++) {
    for (const row of new Set(subjects.flatMap(([, , rows]) => rows))) {
      for (const [name, command] of subjects.filter(([, , rows]) => rows.includes(row))) {
        const best: Partial<Record<Name, number>> = (figures[name] ??= {});
        const count = countOf(row, command, best[row]);
        const measured = runForNumber([...command, row, `${count}`, `${ROUNDS}`]);
        best[row] = Math.min(best[row] ?? Infinity, measured);
      }
    }
  }
  return figures;
}
