// Usage: in-node.js SUBJECT ROW COUNT ROUNDS. Prints the best round's nanoseconds per operation.
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import type * as Host from 'gobject-host';
import { bestOf, type Operation } from '../timing';

const load = createRequire(__filename);
const loadPeer = createRequire(resolve('peers/package.json'));
let sink = 0;
const onChanged = (value: number): void => void (sink ^= value);

interface Counter {
  value: number;
  label: string;
}

function propertyRows(counter: Counter): Record<string, Operation> {
  return {
    get: () => (sink ^= counter.value),
    set: (i) => (counter.value = i),
    string: () => (sink ^= counter.label.length),
  };
}

export function gobjectHost(): Record<string, Operation> {
  const plugin = (load('gobject-host') as typeof Host).loadPlugin('./libcounter.so');
  const type = plugin.type('DemoCounter');
  const counter = type.create() as Host.UntypedObject & Counter;
  const heard = type.create().on('changed', onChanged);
  const { module } = plugin;
  const peek = module.func('demo_counter_peek', { params: ['DemoCounter'], returns: 'gint' });
  const add = module.func('demo_counter_add', { params: ['DemoCounter', 'gint'], returns: 'gint' });
  return {
    ...propertyRows(counter),
    call: () => (sink ^= peek(counter)),
    signal: () => add(heard, 1),
    create: () => type.create({ step: 2 }),
    release: () => type.create({ step: 2 }).release(),
    reads: () => (sink ^= counter.value ^ peek(counter)),
    mixed: (i) => ((counter.value = i), (sink ^= counter.value ^ peek(counter))),
  };
}

interface GtkCounter extends Counter {
  peek(): number;
  add(amount: number): number;
  on(name: string, handler: (value: number) => void): void;
}

function nodeGtk(): Record<string, Operation> {
  const gi = loadPeer('node-gtk') as {
    require(name: string, version: string): { Counter: new (props?: object) => GtkCounter };
  };
  const Demo = gi.require('Demo', '1.0');
  const counter = new Demo.Counter();
  const heard = new Demo.Counter();
  heard.on('changed', onChanged);
  return {
    ...propertyRows(counter),
    call: () => (sink ^= counter.peek()),
    signal: () => heard.add(1),
    create: () => new Demo.Counter({ step: 2 }),
  };
}

function koffi(): Record<string, Operation> {
  const ffi = loadPeer('koffi') as {
    load(path: string): { func(prototype: string): (...args: unknown[]) => number };
  };
  const library = ffi.load('./libdemo.so');
  const type = library.func('size_t demo_counter_get_type()')();
  const counter = library.func('void *g_object_new(size_t, void *)')(type, null);
  const peek = library.func('int demo_counter_peek(void *)');
  return { call: () => (sink ^= peek(counter)) };
}

if (require.main === module) {
  const [subject = '', row = '', count, rounds] = process.argv.slice(2);
  const rows = { 'gobject-host': gobjectHost, 'node-gtk': nodeGtk, koffi }[subject]!();
  void bestOf(rows[row]!, Number(count), Number(rounds)).then((best) => {
    console.log(best);
    process.exit();
  });
}
