// Usage: spawned.js. Prints the microseconds of awaited calls into a child process, as JSON.
import { spawn } from 'node:child_process';
import { spawnPlugin } from 'gobject-host';

const COUNT = 2000;
const ROUNDS = 10;

async function bestOf(call: () => Promise<unknown>): Promise<number> {
  let best = Infinity;
  for (let round = 0; round < ROUNDS; round++) {
    const start = performance.now();
    for (let i = 0; i < COUNT; i++) await call();
    best = Math.min(best, performance.now() - start);
  }
  return (1000 * best) / COUNT;
}

/** What the system and Node take for any question to another Node process. */
async function bareRoundTrip(): Promise<number> {
  const echo = "process.stdin.on('data', (byte) => fs.writeSync(1, byte))";
  const { stdin, stdout } = spawn(process.execPath, ['-e', echo]);
  let onAnswer: (answer: unknown) => void;
  stdout.on('data', (answer) => onAnswer(answer));
  const best = await bestOf(
    () =>
      new Promise((resolve) => {
        onAnswer = resolve;
        stdin.write('?');
      }),
  );
  stdin.end();
  return best;
}

async function measure(): Promise<Record<string, number>> {
  await using plugin = await spawnPlugin('./libcounter.so');
  const counter = await plugin.create('DemoCounter');
  const peek = plugin.func('demo_counter_peek', { params: ['DemoCounter'], returns: 'gint' });
  return {
    'C call with an object': await bestOf(() => peek(counter)),
    'int get': await bestOf(() => counter.get('value')),
    'one byte to a Node process and back': await bareRoundTrip(),
  };
}

void measure().then((costs) => console.log(JSON.stringify(costs)));
