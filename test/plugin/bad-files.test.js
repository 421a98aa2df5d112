const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { inChild } = require('../support/child');
const { fixture } = require('../support/fixtures');
const { stage } = require('../support/libraries');
const { sample } = require('../support/samples');

/** What each file fails with, which must be the same every time and leave the loader working. */
async function failuresOf(files) {
  const { failures, again, next } = await inChild(
    async ({ loadPlugin, loadPluginAsync }, { files, counter }, { thrown, rejection }) => ({
      failures: files.map((file) => thrown(() => loadPlugin(file))),
      again: await Promise.all(files.map((file) => rejection(loadPluginAsync(file)))),
      next: loadPlugin(counter).type('DemoCounter').create().emit('bump'),
    }),
    { files, counter: sample('counter') },
  );
  expect([again, next]).toEqual([failures, 1]);
  return failures;
}

async function expectFailures(cases) {
  expect(await failuresOf(cases.map(([file]) => file))).toEqual(
    cases.map(([, code, message]) => ({
      name: 'HostError',
      code,
      message: expect.stringMatching(message),
    })),
  );
}

test('each broken sample has its own error', () =>
  expectFailures([
    [sample('text'), 'ERR_PLUGIN_FORMAT', /libtext.so is not a shared library/],
    [sample('truncated'), 'ERR_PLUGIN_FORMAT', /libtruncated.so is truncated/],
    [sample('orphan'), 'ERR_PLUGIN_DEPENDENCY', /liborphan.so needs the library libhelper.so/],
    [sample('unresolved'), 'ERR_PLUGIN_SYMBOL', /libunresolved.so .*'g_function_from_the_future'/],
    [sample('refuses'), 'ERR_PLUGIN_INIT', /librefuses.so .*licence file is missing/],
    [sample('helper'), 'ERR_PLUGIN_ENTRY', /libhelper.so .*plugin_init.*helper_base_get_type/],
    ['./absent', 'ERR_PLUGIN_NOT_FOUND', /absent, .*absent.so, .*libabsent.so, .*absent.la/],
  ]));

test('files that are no library for this machine', () => {
  const { folder } = stage({});
  const counter = fs.readFileSync(sample('counter'));
  const file = (name, bytes) => {
    if (bytes) fs.writeFileSync(path.join(folder, name), bytes);
    return path.join(folder, name);
  };
  const patched = (offset, value) => Buffer.from(counter).fill(value, offset, offset + 1);
  execFileSync('mkfifo', [file('pipe.so')]);
  fs.symlinkSync('loop.so', file('loop.so'));
  return expectFailures([
    [file('empty.so', Buffer.alloc(0)), 'ERR_PLUGIN_FORMAT', /is empty/],
    [file('stub.so', counter.subarray(0, 20)), 'ERR_PLUGIN_FORMAT', /is truncated/],
    [file('nearly.so', counter.subarray(0, -1)), 'ERR_PLUGIN_FORMAT', /is truncated/],
    [file('riscv.so', patched(18, 243)), 'ERR_PLUGIN_FORMAT', /another architecture.*243/],
    [file('narrow.so', patched(4, 1)), 'ERR_PLUGIN_FORMAT', /another architecture \(32-bit/],
    [file('object.so', patched(16, 1)), 'ERR_PLUGIN_FORMAT', /an object file/],
    ['/bin/sh', 'ERR_PLUGIN_FORMAT', /but a program/],
    [folder, 'ERR_PLUGIN_NOT_FOUND', /\(a folder\)/],
    [file('pipe.so'), 'ERR_PLUGIN_NOT_FOUND', /not a regular file/],
    [file('loop.so'), 'ERR_PLUGIN_NOT_FOUND', /ELOOP/],
  ]);
});

test('a truncated dependency is named, where the dynamic linker would crash', () => {
  const { plugin } = stage({ plugin: sample('uses-helper'), helper: sample('truncated') });
  return expectFailures([
    [plugin, 'ERR_PLUGIN_FORMAT', /libhelper.so, which .*libplugin.so needs, is truncated/],
  ]);
});

test('a plugin that carries its own GLib is refused', () => {
  const query = ['--static', '--libs-only-l', 'gobject-2.0'];
  const libraries = execFileSync('pkg-config', query, { encoding: 'utf8' }).trim().split(/\s+/);
  const linked = libraries.map((it) => it.replace(/^-l(g\w+-2\.0)$/, '-l:lib$1.a'));
  const exposed = fixture('loader/own-glib', { flags: [...linked, '-s'] });
  const hidden = fixture('loader/own-glib', { flags: [...linked, '-s', '-Wl,--exclude-libs,ALL'] });
  const { plugin } = stage({ plugin: sample('uses-helper'), helper: hidden });
  return expectFailures([
    [exposed, 'ERR_PLUGIN_FORMAT', /libown-glib.so carries its own copy of GLib/],
    [hidden, 'ERR_PLUGIN_FORMAT', /libown-glib.so carries its own copy of GLib/],
    [plugin, 'ERR_PLUGIN_FORMAT', /libhelper.so, which .* needs, carries its own copy of GLib/],
  ]);
});

test('reading a damaged library gives its exports or an error, and never a crash', async () => {
  const outcomes = await inChild(
    (host, { counter }, { thrown }) => {
      const fs = require('node:fs');
      const { loader } = require('./dist/native/loader');
      const original = fs.readFileSync(counter);
      const descriptor = fs.openSync(counter, 'r+');
      const outcomes = new Set();
      // The headers, the hash table and the symbols come first in the file.
      for (let offset = 0; offset < 2048; offset++) {
        fs.writeSync(descriptor, Buffer.from([0xff]), 0, 1, offset);
        outcomes.add(thrown(() => loader.exports(counter))?.code ?? 'read');
        fs.writeSync(descriptor, original, offset, 1, offset);
      }
      return [...outcomes].sort();
    },
    stage({ counter: sample('counter') }),
  );
  expect(outcomes).toEqual(['ERR_PLUGIN_FORMAT', 'read']);
});

test('spaces, letters beyond ASCII, relative paths and file: URLs', async () => {
  const folder = path.join(stage({}).folder, 'my plug-ins №1 é%41');
  const file = path.join(folder, 'libzähler 数.so');
  fs.mkdirSync(folder);
  fs.copyFileSync(sample('counter'), file);
  const result = await inChild(({ loadPlugin }, file) => {
    const url = require('node:url').pathToFileURL(file);
    process.chdir(require('node:path').dirname(file));
    const plugins = ['./libzähler 数.so', 'zähler 数', file, url, url.href].map((it) =>
      loadPlugin(it),
    );
    const described = plugins.map((it) => ({ path: it.path, name: it.name }));
    const type = plugins[0].type('DemoCounter');
    const isUnloaded = plugins.map((it) => it.unload().unloaded).at(-1);
    process.chdir('/');
    return { described, isUnloaded, bumped: type.create().emit('bump') };
  }, file);
  expect(result).toEqual({
    described: Array(5).fill({ path: file, name: 'zähler 数' }),
    isUnloaded: true,
    bumped: 1,
  });
});

test('options that do not fit are refused before anything is loaded', async () => {
  const { codes, ran } = await inChild(async ({ loadPlugin, loadPluginAsync }, file, tools) => {
    const options = [1, { entry: '' }, { entry: 1 }, { onConflict: 'share' }, { global: 'yes' }];
    options.push({ preload: file }, { preload: [1] }, { onconflict: 'rename' });
    const codes = options.map((it) => tools.thrown(() => loadPlugin(file, it)).code);
    codes.push((await tools.rejection(loadPluginAsync(null))).code);
    return { codes, ran: process.env.HOOKS };
  }, fixture('loader/hooks'));
  expect({ codes, ran }).toEqual({ codes: Array(9).fill('ERR_INVALID_VALUE'), ran: undefined });
});
