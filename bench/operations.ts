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
export type Row = keyof typeof ROWS;
export type Figures = Record<string, Partial<Record<Row, number>>>;

const ALL = Object.keys(ROWS) as Row[];
const COLLECTED = ALL.filter((row) => row !== 'release');
const PASSES = 3;
const ROUNDS = 7;

export function runForNumber([command, ...args]: string[]): number {
  return Number(execFileSync(command!, args, { encoding: 'utf8' }));
}

export function measureOperations(root: string): Figures {
  const inNode = (name: string): string[] => [
    process.execPath,
    '--expose-gc',
    'subjects/in-node.js',
    name,
  ];
  const subjects: [name: string, command: string[], rows: Row[]][] = [
    ['plain C', ['./plain-c'], ALL],
    ['gobject-host', inNode('gobject-host'), ALL],
    ['node-gtk', inNode('node-gtk'), COLLECTED],
    ['GJS', ['gjs', join(root, 'bench/subjects/gjs.js')], COLLECTED],
    ['PyGObject', ['/usr/bin/python3', join(root, 'bench/subjects/pygobject.py')], ALL],
    ['koffi', inNode('koffi'), ['call']],
  ];
  const figures: Figures = {};
  // The subjects take turns, so that a busy moment does not count against one alone.
  for (let pass = 0; pass < PASSES; pass++) {
    for (const [name, command, rows] of subjects) {
      for (const row of rows) {
        const count = row === 'create' || row === 'release' ? 50_000 : 200_000;
        const best = (figures[name] ??= {});
        const measured = runForNumber([...command, row, `${count}`, `${ROUNDS}`]);
        best[row] = Math.min(best[row] ?? Infinity, measured);
      }
    }
  }
  return figures;
}
