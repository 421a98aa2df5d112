const fs = require('node:fs');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const { GModule } = require('gobject-host');
const { compilePlugin } = require('gobject-host/testing');
const { libraryName, scratchFolder } = require('../support/fixtures');

let folder, options;
beforeEach(() => {
  folder = path.join(scratchFolder(), 'with space $and #more');
  options = { cacheDirectory: path.join(folder, 'cache') };
});

function write(name, text) {
  const file = path.join(folder, name);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, text);
  return file;
}

const answerOf = (file) => GModule.open(file).func('answer', { returns: 'gint' })();

test('a build is kept until a source, a header or an option changes', () => {
  write('deep/answer.h', '#define ANSWER 1\n');
  const source = write('a.c', '#include "deep/answer.h"\nint answer(void) { return ANSWER; }\n');
  const first = compilePlugin(source, options);
  expect({ file: path.basename(first), answer: answerOf(first) }).toEqual({
    file: libraryName('a'),
    answer: 1,
  });

  // With no compiler in reach, only the cache can answer.
  const { PATH } = process.env;
  process.env.PATH = folder;
  try {
    expect(compilePlugin(pathToFileURL(source), options)).toBe(first);
    expect(() => compilePlugin(source, { ...options, name: 'b' })).toThrow('cannot run pkg-config');
  } finally {
    process.env.PATH = PATH;
  }

  write('deep/answer.h', '#define ANSWER 2\n');
  expect(answerOf(compilePlugin(source, options))).toBe(2);
  write('a.c', 'int answer(void) { return GIVEN; }\n');
  for (const given of [3, 4]) {
    expect(answerOf(compilePlugin(source, { ...options, flags: [`-DGIVEN=${given}`] }))).toBe(
      given,
    );
  }
});

test('several sources, a name and further packages', () => {
  const sources = [
    write('a.c', 'int other(void);\nint answer(void) { return other(); }\n'),
    write('b.c', '#include <ffi.h>\nint other(void) { return ffi_type_sint32.size; }\n'),
  ];
  const file = compilePlugin(sources, { ...options, name: 'both', packages: ['libffi'] });
  expect({ file: path.basename(file), answer: answerOf(file) }).toEqual({
    file: libraryName('both'),
    answer: 4,
  });
});

test("the compiler's errors are shown, and a failure is not cached", () => {
  const source = write('a.c', '\nint answer(void) { return nonsense; }\n');
  for (let round = 0; round < 2; round++) {
    expect(() => compilePlugin(source, options)).toThrow(/does not compile:[^]*a\.c:2:.*nonsense/);
  }
  write('a.c', '#include "absent.h"\n');
  expect(() => compilePlugin(source, options)).toThrow('absent.h');
});

test('bad arguments are refused', () => {
  const source = write('a.c', 'int x;\n');
  expect(() => compilePlugin('absent.c')).toThrow('there is no file');
  expect(() => compilePlugin([])).toThrow('at least one');
  expect(() => compilePlugin(source, { flags: '-O2' })).toThrow('an array');
  expect(() => compilePlugin(source, { name: '../a' })).toThrow('without a slash');
  expect(() => compilePlugin(source, { ...options, packages: ['no-such'] })).toThrow('no-such');
});

test('C and C++ sources build into one library', () => {
  const sources = [
    write('a.c', 'int size(void); int answer(void) { int class = 2; return class * size(); }\n'),
    write(
      'b.cc',
      '#include <string>\nextern "C" int size() { return std::string(21, 0).size(); }\n',
    ),
  ];
  expect(answerOf(compilePlugin(sources, options))).toBe(42);
});

test.each([
  [{ sanitize: 'memory' }, /sanitize.*'address'/],
  [{ sanitize: true }, /sanitize/],
  [{ coverage: 1 }, /coverage/],
])('%j is refused', (more, message) => {
  expect(() => compilePlugin(write('a.c', ''), { ...options, ...more })).toThrow(message);
});
