// A frame has its DLL and its offset, and a name if the function is exported.
const { execFileSync } = require('node:child_process');
const { spawnPlugin } = require('gobject-host');
const { fixture } = require('../../support/fixtures');
const { until } = require('../../support/tools');

const falls = () => fixture('check/falls', { flags: ['-O2'] });

async function errorOf(call, options) {
  const remote = await spawnPlugin(falls(), options);
  return call(remote).catch((error) => error);
}
const calling = (name) => (remote) => remote.func(name)();
const ownNames = ({ backtrace }) =>
  backtrace.filter((it) => it.library === falls()).map((it) => it.function);

test("a crash names the plugin's function and its own file, and no frame of Node", async () => {
  const { signal, backtrace, message } = await errorOf(calling('falls_inlined'));
  const frame = { function: 'falls_inlined', library: falls(), file: null, line: null };
  expect({ signal, backtrace }).toMatchObject({ signal: 'SIGSEGV', backtrace: [frame] });
  expect(message).toContain('In the plugin:\n  at falls_inlined (libfalls.dll+0x');
});

test.each([
  ['a call through NULL', 'falls_null_call', { signal: 'SIGSEGV' }],
  ['exit()', 'falls_exit', { exitCode: 3 }],
  ['a fatal critical', 'falls_critical', { code: 'ERR_PLUGIN_CRASHED' }],
  ['a stack overflow', 'falls_recursion', { signal: 'SIGSEGV' }],
])('%s has a backtrace', async (_, symbol, ending) => {
  const error = await errorOf(calling(symbol), { env: { G_DEBUG: 'fatal-criticals' } });
  expect(error).toMatchObject(ending);
  expect(ownNames(error)[0]).toBe(symbol);
});

test('a function that is not exported has no name, but an offset that leads to it', async () => {
  const { backtrace } = await errorOf(calling('falls_on_thread'));
  expect(backtrace[0]).toMatchObject({ function: null, library: falls() });
  const objdump = (...args) => execFileSync('objdump', [...args, falls()], { encoding: 'utf8' });
  const base = BigInt(`0x${/^ImageBase\s+(\w+)/m.exec(objdump('-p'))[1]}`);
  const address = base + BigInt(backtrace[0].offset);
  const code = objdump('-d', `--start-address=${address}`, `--stop-address=${address + 16n}`);
  expect(code).toMatch(/^\w+ <worker[+>]/m);
});

test.each([
  ['the main thread', (remote) => remote.func('falls_sleep')()],
  ['a pool thread', (remote) => remote.func('falls_sleep').async()],
])('a hang on %s has the backtrace of that thread', async (_, call) => {
  const error = await errorOf(call, { timeout: 5000 });
  expect(error).toMatchObject({ code: 'ERR_PLUGIN_TIMEOUT', signal: 'SIGKILL' });
  expect(ownNames(error)).toEqual(['falls_sleep']);
});

test('onCritical gets a backtrace', async () => {
  const reports = [];
  const onCritical = (report) => reports.push(report);
  const remote = await spawnPlugin(falls(), { env: { G_DEBUG: '' }, onCritical });
  await remote.func('falls_critical')();
  await until(() => reports.length > 0, { timeout: 60_000 });
  await remote.close();
  expect(reports).toMatchObject([{ level: 'critical', message: 'falls' }]);
  expect(ownNames(reports[0])).toEqual(['falls_critical']);
});
