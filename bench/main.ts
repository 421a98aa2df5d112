// Usage: npm run bench -- [PART[:ROW,...]]...
// Prints Markdown tables, and draws .cache/bench/performance.svg.
import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { drawChart } from './chart';
import { CALL_ROWS, measureCalls, measureOperations, ROWS, type Figures } from './operations';
import { frames, lengths, memory, scale, spawned, startUp, threads, whole } from './scenarios';
import type { Table } from './scenarios';

function print([head = [], ...rows]: Table): void {
  const lines = [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  console.log(`${lines.join('\n')}\n`);
}

function refuse(what: string, choices: object): never {
  console.error(`The ${what} are: ${Object.keys(choices).join(', ')}`);
  process.exit(2);
}

/** The rows that `list` names between commas, or all of them. */
function chosen<Name extends string>(titles: Record<Name, string>, list?: string): Name[] {
  const rows = list?.split(',') ?? Object.keys(titles);
  if (rows.some((row) => !Object.hasOwn(titles, row))) refuse('rows', titles);
  return rows as Name[];
}

function compared<Name extends string>(
  figures: Figures<Name>,
  titles: Record<Name, string>,
): Table {
  const ours = figures['gobject-host']!;
  const measured = Object.keys(ours) as Name[];
  const rows = Object.entries(figures).map(([name, costs]) => [
    name,
    ...measured.map((row) => {
      const cost = costs[row];
      if (cost === undefined) return '';
      return costs === ours ? whole(cost) : `${whole(cost)} (${(cost / ours[row]!).toFixed(1)}×)`;
    }),
  ]);
  return [['ns (times ours)', ...measured.map((row) => titles[row])], ...rows];
}

function operations(root: string, list?: string): Table {
  const figures = measureOperations(root, chosen(ROWS, list));
  if (list === undefined) writeFileSync('performance.svg', drawChart(figures));
  return compared(figures, ROWS);
}

const parts: Record<string, (root: string, list?: string) => Table> = {
  operations,
  calls: (root, list) => compared(measureCalls(root, chosen(CALL_ROWS, list)), CALL_ROWS),
  lengths,
  spawned,
  startUp,
  threads,
  frames,
  scale,
  memory,
};
const [root = '.', ...words] = process.argv.slice(2);
const wanted = (words.length > 0 ? words : Object.keys(parts)).map((word) => word.split(':'));
if (wanted.some(([name]) => !Object.hasOwn(parts, name!))) refuse('parts', parts);
console.log(`${cpus().length} × ${cpus()[0]?.model}, Node ${process.version}\n`);
for (const [name, list] of wanted) print(parts[name!]!(root, list));
