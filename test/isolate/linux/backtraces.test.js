const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { spawnPlugin } = require('gobject-host');
const { inChild } = require('../../support/child');
const { fixture, root, scratchFolder } = require('../../support/fixtures');
const { rejection, until } = require('../../support/tools');

const source = path.join(root, 'test', 'fixtures', 'check', 'falls.c');
const lines = fs.readFileSync(source, 'utf8').split('\n');
const frameOf = (name, library) => ({
  function: name,
  library,
  file: source,
  line: lines.findIndex((it) => it.includes(`/* at ${name} */`)) + 1,
});
const falls = (...flags) => fixture('check/falls', { flags: ['-O2', ...flags] });

async function errorOf(library, call, options) {
  const remote = await spawnPlugin(library, options);
  return call(remote).catch((error) => error);
}
const calling = (name) => (remote) => remote.func(name)();
const ownFrames = ({ backtrace }, library) => backtrace.filter((it) => it.library === library);

function copyOf(library) {
  const copy = path.join(fs.realpathSync(scratchFolder()), 'libfalls.so');
  fs.copyFileSync(library, copy);
  return copy;
}

test("a crash names its line, also in an inlined function, and the plugin's frames first", async () => {
  const error = await errorOf(falls(), calling('falls_inlined'));
  const frames = ['poke', 'falls_inlined'].map((name) => frameOf(name, falls()));
  expect(error).toMatchObject({ signal: 'SIGSEGV', backtrace: frames });
  expect(error.message).toContain(`In the plugin:\n  at poke (${source}:${frames[0].line})`);
});

test.each([
  ['a call through NULL', 'falls_null_call', 'falls_null_call', { signal: 'SIGSEGV' }],
  ['a crash on another thread', 'falls_on_thread', 'worker', { signal: 'SIGSEGV' }],
  ['exit()', 'falls_exit', 'falls_exit', { exitCode: 3 }],
  ['a fatal critical', 'falls_critical', 'falls_critical', { code: 'ERR_PLUGIN_CRASHED' }],
])('%s has a backtrace', async (_, symbol, place, ending) => {
  const error = await errorOf(falls(), calling(symbol), { env: { G_DEBUG: 'fatal-criticals' } });
  expect(error).toMatchObject(ending);
  expect(ownFrames(error, falls())).toEqual([frameOf(place, falls())]);
});

test('a stack overflow has a backtrace', async () => {
  const { backtrace } = await errorOf(falls(), calling('falls_recursion'));
  expect(backtrace.slice(0, 2)).toMatchObject(Array(2).fill({ function: 'falls_recursion' }));
});

test.concurrent.each([
  ['the main thread', (remote) => remote.func('falls_sleep')()],
  ['a pool thread', (remote) => remote.func('falls_sleep').async()],
])('a hang on %s has the backtrace of that thread', async (_, call) => {
  const error = await errorOf(falls(), call, { timeout: 3000 });
  expect(error).toMatchObject({ code: 'ERR_PLUGIN_TIMEOUT', signal: 'SIGKILL' });
  expect(ownFrames(error, falls())).toEqual([frameOf('falls_sleep', falls())]);
});

test('onCritical gets a backtrace, and the plugin can still set a log writer', async () => {
  const [reports, output] = [[], []];
  const remote = await spawnPlugin(falls(), {
    env: { G_DEBUG: '' },
    onCritical: (report) => reports.push(report),
    onOutput: (text) => output.push(text),
  });
  for (const name of ['falls_take_log', 'falls_critical']) await remote.func(name)();
  await until(() => reports.length > 0, { timeout: 60_000 });
  await remote.close();
  expect(reports).toMatchObject([{ domain: null, level: 'critical', message: 'falls' }]);
  expect(ownFrames(reports[0], falls())).toEqual([frameOf('falls_critical', falls())]);
  expect(output.join('')).toBe('own writer\n');
});

test('lines come from a separate debug file too', async () => {
  const library = copyOf(falls());
  execFileSync('objcopy', ['--only-keep-debug', library, `${library}.debug`]);
  execFileSync('objcopy', ['--strip-all', `--add-gnu-debuglink=${library}.debug`, library]);
  const { backtrace } = await errorOf(library, calling('falls_on_thread'));
  expect(backtrace[0]).toEqual(frameOf('worker', library));
});

test('without debug information, a frame has the offset that addr2line takes', async () => {
  const library = copyOf(falls());
  execFileSync('strip', [library]);
  const { backtrace, message } = await errorOf(library, calling('falls_on_thread'));
  const { offset, ...frame } = backtrace[0];
  expect(frame).toEqual({ function: null, library, file: null, line: null });
  expect(message).toContain(`at libfalls.so+0x${offset.toString(16)}`);
  const place = execFileSync('addr2line', ['-e', falls(), offset.toString(16)]).toString();
  expect(place).toContain(`falls.c:${frameOf('worker').line}`);
});

test('without libdw, a frame still has an exported name', async () => {
  const folder = scratchFolder();
  fs.writeFileSync(path.join(folder, 'libdw.so.1'), 'no library');
  const script = async (host, file) =>
    (await host.spawnPlugin(file))
      .func('falls_inlined')()
      .catch((error) => error.backtrace);
  expect(await inChild(script, falls(), { env: { LD_LIBRARY_PATH: folder } })).toEqual([
    {
      function: 'falls_inlined',
      library: falls(),
      file: null,
      line: null,
      offset: expect.any(Number),
    },
  ]);
});

test('a file that was built again gives no lines, since they would be wrong', async () => {
  const library = copyOf(falls());
  const { backtrace } = await errorOf(library, (remote) => {
    fs.copyFileSync(falls('-O0'), library);
    return remote.func('falls_inlined')();
  });
  expect(backtrace).toMatchObject([{ function: null, library, line: null }]);
});

describe('a plugin that was built with AddressSanitizer', () => {
  const library = () => falls('-fsanitize=address');

  test('runs in spawnPlugin, and its report keeps the headline and the stacks', async () => {
    const remote = await spawnPlugin(library());
    const write = remote.func('falls_overflow', { params: ['gint'] });
    expect(await rejection(write(3))).toBeNull();
    const { message, backtrace } = await write(4).catch((error) => error);
    expect(backtrace[0]).toEqual(frameOf('falls_overflow', library()));
    expect(message).toMatch(/AddressSanitizer: heap-buffer-overflow[^]*allocated by[^]*SUMMARY/);
    expect(message).not.toContain('Shadow');
  });

  test('is refused by a process without the sanitizer, which it would end', async () => {
    const script = (host, file, { thrown }) => thrown(() => host.loadPlugin(file));
    // The tests themselves may run under the sanitizer, and then there is nothing to refuse.
    const refusal = {
      code: 'ERR_PLUGIN_DEPENDENCY',
      message: expect.stringMatching(/LD_PRELOAD=libasan/),
    };
    const expected = /libasan/.test(process.env.LD_PRELOAD)
      ? null
      : expect.objectContaining(refusal);
    expect(await inChild(script, library())).toEqual(expected);
  });

  test('leaves no leak of ours in a process with the sanitizer', async () => {
    const LD_PRELOAD = execFileSync('cc', ['-print-file-name=libasan.so']).toString().trim();
    const script = (host, file) => {
      globalThis.kept = [host.loadPlugin(file), host.GType.OBJECT.create(), new host.GMutex()];
      return globalThis.kept[0].name;
    };
    // The OpenSSL inside Node 24 leaks 24 bytes in every process.
    const suppressions = path.join(scratchFolder(), 'suppressions');
    fs.writeFileSync(suppressions, 'leak:ossl_load_builtin_compressions\n');
    const LSAN_OPTIONS = `suppressions='${suppressions}':print_suppressions=0`;
    const env = { LD_PRELOAD, ASAN_OPTIONS: 'detect_leaks=1', LSAN_OPTIONS };
    expect(await inChild(script, library(), { env })).toBe('falls');
  });
});
