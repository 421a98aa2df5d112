// Usage: npm run bench -- [PART...]. Prints Markdown tables, and draws .cache/bench/performance.svg.
import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { drawChart } from './chart';
import { CALL_ROWS, measureCalls, measureOperations, ROWS, type Figures } from './operations';
import { frames, memory, scale, startUp, threads, whole, type Table } from './scenarios';

function print([head = [], ...rows]: Table): void {
  const lines = [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  console.log(`${lines.join('\n')}\n`);
}

function compared<Name extends string>(
  figures: Figures<Name>,
  titles: Record<Name, string>,
): Table {
  const ours = figures['gobject-host']!;
  const rows = Object.entries(figures).map(([name, costs]) => [
    name,
    ...(Object.keys(titles) as Name[]).map((row) => {
      const cost = costs[row];
      if (cost === undefined) return '';
      return costs === ours ? whole(cost) : `${whole(cost)} (${(cost / ours[row]!).toFixed(1)}×)`;
    }),
  ]);
  return [['ns (times ours)', ...Object.values<string>(titles)], ...rows];
}

function operations(root: string): Table {
  const figures = measureOperations(root);
  writeFileSync('performance.svg', drawChart(figures));
  return compared(figures, ROWS);
}

const parts: Record<string, (root: string) => Table> = {
  operations,
  calls: (root) => compared(measureCalls(root), CALL_ROWS),
  startUp,
  threads,
  frames,
  scale,
  memory,
};
const [root = '.', ...wanted] = process.argv.slice(2);
if (wanted.some((name) => !Object.hasOwn(parts, name))) {
  console.error(`The parts are: ${Object.keys(parts).join(', ')}`);
  process.exit(2);
}
console.log(`${cpus().length} × ${cpus()[0]?.model}, Node ${process.version}\n`);
for (const name of wanted.length > 0 ? wanted : Object.keys(parts)) print(parts[name]!(root));
