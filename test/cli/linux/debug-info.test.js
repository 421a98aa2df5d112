// Where `gobject-host bind` finds debug information, and what it says when that is of no use.
const fs = require('node:fs');
const path = require('node:path');
const { scratchFolder } = require('../../support/fixtures');
const { bind, build, copyOf, source, tool } = require('./builds');

let plain, expected;
beforeAll(async () => {
  plain = build('gcc -g');
  expected = (await bind(plain)).text;
  expect(expected).toContain("symbol: 'shop_till_add'");
});

/** A stripped copy, with its debug information in `libshop.debug` beside it. */
function stripped() {
  const library = copyOf(plain);
  tool(library, 'objcopy', '--only-keep-debug', library, 'libshop.debug');
  tool(library, 'strip', library);
  return library;
}

const beside = (file, name) => path.join(path.dirname(file), name);

async function expectRefusal(library, message, options) {
  const { code, stderr, text } = await bind(library, options);
  expect({ code, stderr, text }).toEqual({
    code: 1,
    stderr: expect.stringMatching(message),
    text: null,
  });
}

test.each([
  'gcc -gdwarf-5 -O2 -flto',
  'gcc -gdwarf-4 -O2 -gz -fdebug-types-section',
  'gcc -g -gsplit-dwarf',
  'clang -gdwarf-5 -O2',
  'clang -gdwarf-4 -O2 -flto -fuse-ld=lld',
])('%s gives the same module', async (compiler) => {
  expect((await bind(build(compiler))).text).toBe(expected);
});

test('a debug link leads to the separate file, unless that is from another build', async () => {
  const library = stripped();
  tool(library, 'objcopy', '--add-gnu-debuglink=libshop.debug', library);
  expect((await bind(library)).text).toBe(expected);
  tool(library, 'objcopy', '--only-keep-debug', build('gcc -g -O1'), 'libshop.debug');
  await expectRefusal(library, /no debug information.*-g.*--debug-dir/);
});

test('a build ID leads to the separate file in --debug-dir', async () => {
  const library = stripped();
  const [, first, rest] = /Build ID: (..)(\w+)/.exec(tool(library, 'readelf', '--notes', library));
  const folder = scratchFolder();
  const file = path.join(folder, '.build-id', first, `${rest}.debug`);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.renameSync(beside(library, 'libshop.debug'), file);
  expect((await bind(library, { flags: ['--debug-dir', folder] })).text).toBe(expected);
});

test('what dwz has moved into a shared file is found, or else missed by name', async () => {
  const library = copyOf(plain);
  fs.copyFileSync(plain, beside(library, 'other.so'));
  tool(library, 'dwz', '--multifile', 'shared.debug', library, 'other.so');
  expect((await bind(library)).text).toBe(expected);
  fs.rmSync(beside(library, 'shared.debug'));
  await expectRefusal(library, /is in shared\.debug, which is missing/);
});

test.each([
  ['gcc -g1 -O2', 'shop.c'],
  ['g++ -g1', 'depot.cc'],
])('%s is refused, because every function would look like void f()', async (compiler, file) => {
  await expectRefusal(build(compiler, source(file)), /lines but no types.*-g1/);
});

test('damaged debug information is an error', async () => {
  const sections = tool(plain, 'readelf', '--section-headers', '--wide', plain);
  for (const section of ['debug_info', 'debug_abbrev']) {
    const [, offset] = new RegExp(`\\.${section} +PROGBITS +\\w+ (\\w+)`).exec(sections);
    const start = parseInt(offset, 16) + 100;
    const library = copyOf(plain);
    fs.writeFileSync(library, fs.readFileSync(plain).fill(0xee, start, start + 400));
    await expectRefusal(library, /^error: Cannot bind .*debug information is (probably )?damaged/s);
  }
});

test('without libdw, the error names its package', async () => {
  // The dynamic linker finds this file first, and cannot open it.
  const folder = scratchFolder();
  fs.writeFileSync(path.join(folder, 'libdw.so.1'), '');
  await expectRefusal(plain, /Install the package libdw1/, { env: { LD_LIBRARY_PATH: folder } });
});
