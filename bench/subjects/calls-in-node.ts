// Usage: calls-in-node.js SUBJECT ROW COUNT ROUNDS. Prints the best round's nanoseconds per call.
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import type * as Host from 'gobject-host';
import type * as Introspection from 'gobject-host/introspection';
import { bestOf, type Operation } from '../timing';

interface Calls {
  Item: new () => { echo(text: string): string; size(): number[] };
  Point: new () => { x: number };
  echo(this: void, text: string): string;
  items(): object[];
  lastByte(bytes: Uint8Array): number;
  megabyte(): ArrayLike<number>;
}

const load = createRequire(__filename);
let sink = 0;

function rowsOf(calls: Calls, echo = calls.echo): Record<string, Operation> {
  const [item, point] = [new calls.Item(), new calls.Point()];
  const bytes = Buffer.alloc(1_000_000);
  const wrapped = calls.items();
  return {
    echo: () => (sink ^= echo('hello world').length),
    method: () => (sink ^= item.echo('hello world').length),
    outs: () => (sink ^= item.size()[1]!),
    list: () => (sink ^= calls.items().length ^ wrapped.length),
    field: () => (sink ^= point.x),
    bytesIn: () => (sink ^= calls.lastByte(bytes)),
    bytesOut: () => (sink ^= calls.megabyte().length),
  };
}

function gobjectHost(): Record<string, Operation> {
  const echo = (load('gobject-host') as typeof Host).GModule.open('./libcalls.so').func(
    'calls_echo',
    {
      params: ['gchararray'],
      returns: { type: 'gchararray', transfer: 'full' },
    },
  );
  const { loadNamespace } = load('gobject-host/introspection') as typeof Introspection;
  return rowsOf(loadNamespace('Calls', '1.0') as unknown as Calls, echo);
}

function nodeGtk(): Record<string, Operation> {
  const gi = createRequire(resolve('peers/package.json'))('node-gtk') as {
    require(name: string, version: string): Calls;
  };
  return rowsOf(gi.require('Calls', '1.0'));
}

const [subject = '', row = '', count, rounds] = process.argv.slice(2);
const rows = { 'gobject-host': gobjectHost, 'node-gtk': nodeGtk }[subject]!();
void bestOf(rows[row]!, Number(count), Number(rounds)).then((best) => {
  console.log(best);
  process.exit();
});
