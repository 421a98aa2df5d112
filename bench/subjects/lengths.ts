// Usage: lengths.js COUNT. Prints the nanoseconds for each item of containers that long, as JSON.
import { GModule, type ArgumentSpec } from 'gobject-host';
import { bestOf } from '../timing';

const ITEMS_IN_ROUND = 200_000;
const count = Number(process.argv[2]);
const library = GModule.open('./libcalls.so');
library.func('calls_keep', { params: ['guint'] })(count);

const objects = { type: 'GList', of: 'CallsItem' } as const;
const strings = { type: 'array', of: 'gchararray', zeroTerminated: true } as const;
const numbers = { type: 'array', of: 'gint' } as const;
const containers: [title: string, spec: ArgumentSpec, fetch: () => unknown][] = [
  ['GList of objects', objects, library.func('calls_kept_list', { returns: objects })],
  ['array of strings', strings, library.func('calls_kept_strings', { returns: strings })],
  [
    'array of integers',
    numbers,
    library.func('calls_kept_numbers', {
      params: [{ type: 'gsize', out: true }],
      returns: { ...numbers, lengthParam: 0 },
    }),
  ],
];

async function measure(): Promise<Record<string, number>> {
  const costs: Record<string, number> = {};
  const perItem = async (call: () => unknown): Promise<number> =>
    (await bestOf(call, ITEMS_IN_ROUND / count, 7)) / count;
  for (const [title, spec, fetch] of containers) {
    const items = fetch();
    const pass = library.func('calls_ignore', { params: [spec] }) as (items: unknown) => void;
    costs[`${title}, in`] = await perItem(() => pass(items));
    costs[`${title}, out`] = await perItem(() => fetch());
  }
  return costs;
}

void measure().then((costs) => console.log(JSON.stringify(costs)));
