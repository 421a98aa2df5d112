// Usage: npm run bench -- [PART...]. Prints Markdown tables, and draws .cache/bench/performance.svg.
import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { drawChart } from './chart';
import { measureOperations, ROWS, type Row } from './operations';
import { frames, memory, scale, startUp, threads, whole, type Table } from './scenarios';

function print([head = [], ...rows]: Table): void {
  const lines = [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  console.log(`${lines.join('\n')}\n`);
}

function operations(root: string): Table {
  const figures = measureOperations(root);
  writeFileSync('performance.svg', drawChart(figures));
  const ours = figures['gobject-host']!;
  const rows = Object.entries(figures).map(([name, costs]) => [
    name,
    ...(Object.keys(ROWS) as Row[]).map((row) => {
      const cost = costs[row];
      if (cost === undefined) return '';
      return costs === ours ? whole(cost) : `${whole(cost)} (${(cost / ours[row]!).toFixed(1)}×)`;
    }),
  ]);
  return [['ns (times ours)', ...Object.values(ROWS)], ...rows];
}

const parts: Record<string, (root: string) => Table> = {
  operations,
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
