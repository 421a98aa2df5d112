// Usage: gjs gjs.js ROW COUNT ROUNDS. Prints the best round's nanoseconds per operation.
/* global imports, ARGV, print */
const { Demo, GLib } = imports.gi;

const [row, count, rounds] = [ARGV[0], Number(ARGV[1]), Number(ARGV[2])];
const counter = new Demo.Counter();
const heard = new Demo.Counter();
let sink = 0;
heard.connect('changed', (_, value) => void (sink ^= value));

const operation = {
  get: () => (sink ^= counter.value),
  set: (i) => (counter.value = i),
  string: () => (sink ^= counter.label.length),
  call: () => (sink ^= counter.peek()),
  signal: () => heard.add(1),
  create: () => new Demo.Counter({ step: 2 }),
}[row];

let best = Infinity;
for (let round = 0; round < rounds; round++) {
  imports.system.gc();
  const start = GLib.get_monotonic_time();
  for (let i = 0; i < count; i++) operation(i);
  best = Math.min(best, GLib.get_monotonic_time() - start);
}
print((1000 * best) / count);
