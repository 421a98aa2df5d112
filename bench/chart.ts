// Draws the costs as an SVG: a panel for each operation, each on a linear scale of its own.
import { ROWS, type Figures, type Row } from './operations';
import { whole } from './scenarios';

const PANEL = { width: 400, height: 160, columns: 2, label: 100, bar: 230, line: 21 };

function panel(figures: Figures, row: Row, index: number): string {
  const bars = Object.entries(figures)
    .flatMap(([name, costs]) => (costs[row] === undefined ? [] : [{ name, cost: costs[row] }]))
    .sort((a, b) => a.cost - b.cost);
  const lines = bars.map(({ name, cost }, line) => {
    const y = 28 + line * PANEL.line;
    const width = Math.max(1, Math.round((PANEL.bar * cost) / bars.at(-1)!.cost));
    const isOurs = name === 'gobject-host';
    return `<g${isOurs ? ' font-weight="bold"' : ''}>
<text x="${PANEL.label}" y="${y + 12}" text-anchor="end">${name}</text>
<rect x="${PANEL.label + 8}" y="${y}" width="${width}" height="15" fill="${isOurs ? '#1a5fb4' : '#b8bcc2'}"/>
<text x="${PANEL.label + 13 + width}" y="${y + 12}">${whole(cost)}</text></g>`;
  });
  const x = (index % PANEL.columns) * PANEL.width;
  const y = 36 + Math.floor(index / PANEL.columns) * PANEL.height;
  return `<g transform="translate(${x} ${y})">
<text x="${PANEL.label + 8}" y="18" font-weight="bold">${ROWS[row]}</text>
${lines.join('\n')}</g>`;
}

export function drawChart(figures: Figures): string {
  const rows = Object.keys(ROWS) as Row[];
  const width = PANEL.width * PANEL.columns;
  const height = Math.ceil(rows.length / PANEL.columns) * PANEL.height - 20;
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="sans-serif" font-size="12" fill="#222">
<rect width="100%" height="100%" fill="#fff"/>
<text x="16" y="24" font-size="15">Nanoseconds per operation. Shorter is better.</text>
${rows.map((row, index) => panel(figures, row, index)).join('\n')}
</svg>
`;
}
