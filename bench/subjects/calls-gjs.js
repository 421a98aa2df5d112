// Usage: gjs calls-gjs.js ROW COUNT ROUNDS. Prints the best round's nanoseconds per call.
/* global imports, ARGV, print */
const { Calls, GLib } = imports.gi;

const [row, count, rounds] = [ARGV[0], Number(ARGV[1]), Number(ARGV[2])];
const [item, point] = [new Calls.Item(), new Calls.Point()];
const bytes = new Uint8Array(1_000_000);
const wrapped = Calls.items();
let sink = 0;

const operation = {
  echo: () => (sink ^= Calls.echo('hello world').length),
  method: () => (sink ^= item.echo('hello world').length),
  outs: () => (sink ^= item.size()[1]),
  list: () => (sink ^= Calls.items().length ^ wrapped.length),
  field: () => (sink ^= point.x),
  bytesIn: () => (sink ^= Calls.last_byte(bytes)),
  bytesOut: () => (sink ^= Calls.megabyte().length),
}[row];

let best = Infinity;
for (let round = 0; round < rounds; round++) {
  imports.system.gc();
  const start = GLib.get_monotonic_time();
  for (let i = 0; i < count; i++) operation();
  best = Math.min(best, GLib.get_monotonic_time() - start);
}
print((1000 * best) / count);
