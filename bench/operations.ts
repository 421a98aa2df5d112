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

const ALL = Object.keys(ROWS) as Row[];
const COLLECTED = ALL.filter((row) => row !== 'release');
const PASSES = 3;
const ROUNDS = 7;

export function runForNumber([command, ...args]: string[]): number {
  return Number(execFileSync(command!, args, { encoding: 'utf8' }));
}

const inNode = (name: string, script = 'in-node'): string[] => [
  process.execPath,
  '--expose-gc',
  `subjects/${script}.js`,
  name,
];

export function measureOperations(root: string): Figures {
  const subjects: Subject<Row>[] = [
    ['plain C', ['./plain-c'], ALL],
    ['gobject-host', inNode('gobject-host'), ALL],
    ['node-gtk', inNode('node-gtk'), COLLECTED],
    ['GJS', ['gjs', join(root, 'bench/subjects/gjs.js')], COLLECTED],
    ['PyGObject', ['/usr/bin/python3', join(root, 'bench/subjects/pygobject.py')], ALL],
    ['koffi', inNode('koffi'), ['call']],
  ];
  return measure(subjects, (row) => (row === 'create' || row === 'release' ? 50_000 : 200_000));
}

export function measureCalls(root: string): Figures<CallRow> {
  const all = Object.keys(CALL_ROWS) as CallRow[];
  const subjects: Subject<CallRow>[] = [
    ['gobject-host', inNode('gobject-host', 'calls-in-node'), all],
    ['node-gtk', inNode('node-gtk', 'calls-in-node'), all],
    ['GJS', ['gjs', join(root, 'bench/subjects/calls-gjs.js')], all],
    ['PyGObject', ['/usr/bin/python3', join(root, 'bench/subjects/calls-pygobject.py')], all],
  ];
  // Some peers convert bytes one at a time.
  return measure(subjects, (row) =>
    row.startsWith('bytes') ? 20 : row === 'list' ? 5_000 : 200_000,
  );
}

function measure<Name extends string>(
  subjects: Subject<Name>[],
  countOf: (row: Name) => number,
): Figures<Name> {
  const figures: Figures<Name> = {};
  // The subjects take turns, so that a busy moment does not count against one alone.
  for (let pass = 0; pass < PASSES; pass++) {
    for (const [name, command, rows] of subjects) {
      for (const row of rows) {
        const best: Partial<Record<Name, number>> = (figures[name] ??= {});
        const measured = runForNumber([...command, row, `${countOf(row)}`, `${ROUNDS}`]);
        best[row] = Math.min(best[row] ?? Infinity, measured);
      }
    }
  }
  return figures;
}
