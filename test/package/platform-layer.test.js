// What belongs to one operating system stays in its folder of native/platform.
const fs = require('node:fs');
const path = require('node:path');
const { root } = require('../support/fixtures');

const native = path.join(root, 'native');
// Headers of the C++ library have no extension. These libraries are the same on every system.
const portable =
  /^<([a-z_]+|glib\.h|glib-object\.h|gmodule\.h|ffi\.h|napi\.h|node_api\.h|sanitizer\/\w+\.h)>$/;
const own = /^"((binding|core)\/[\w/]+|platform\/\w+)\.h"$/;

function systemHeaders(source) {
  const included = [...source.matchAll(/^\s*#\s*include\s*([<"][^>"]+[>"])/gm)].map((it) => it[1]);
  return included.filter((header) => !portable.test(header) && !own.test(header));
}

test('core, binding and the platform headers include no header of a system', () => {
  const files = fs
    .readdirSync(native, { recursive: true })
    .map((file) => file.split(path.sep).join('/'))
    .filter((file) => /^((binding|core)\/.*\.(cc|h)|platform\/\w+\.h)$/.test(file));
  expect(files).toEqual(expect.arrayContaining(['binding/addon.cc', 'platform/linker.h']));

  const offences = files.flatMap((file) =>
    systemHeaders(fs.readFileSync(path.join(native, file), 'utf8')).map((it) => `${file}: ${it}`),
  );
  expect(offences).toEqual([]);
});

test.each(['<unistd.h>', '<sys/mman.h>', '<windows.h>', '<glib-unix.h>', '"platform/linux/a.h"'])(
  '%s counts as a header of a system',
  (header) => {
    expect(systemHeaders(`#include <vector>\n#include ${header}\n`)).toEqual([header]);
  },
);
