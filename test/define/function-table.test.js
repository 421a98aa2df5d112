const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { GModule, GObject, GType, GTypeModule } = require('gobject-host');
const { root, scratchFolder } = require('../support/fixtures');
const { compiler } = require('../support/system');

const page = fs.readFileSync(path.join(root, 'docs', 'glib-functions.md'), 'utf8');
const rows = [...page.matchAll(/^\| `(g_\w+)` +\| (.*?) *\|$/gm)].map(([, name, text]) => ({
  name,
  text,
}));

/** As the compiler sees them, so that comments and macros do not count. */
function declaredFunctions() {
  const flags = execFileSync('pkg-config', ['--cflags', 'gobject-2.0', 'gmodule-2.0'], {
    encoding: 'utf8',
  });
  const source = path.join(scratchFolder(), 'headers.c');
  fs.writeFileSync(source, '#include <glib-object.h>\n#include <gmodule.h>\n');
  const text = execFileSync(compiler, ['-E', '-P', ...flags.trim().split(/\s+/), source], {
    encoding: 'utf8',
    maxBuffer: 2 ** 26,
  });
  return new Set(text.match(/\bg_(type|module)_\w+(?=\s*\()/g));
}

test('the table has one row for each function of the installed headers', () => {
  const declared = declaredFunctions();
  const listed = rows.map(({ name }) => name);
  const since284 = ['g_type_class_get', 'g_type_default_interface_get'];
  expect(listed.toSorted()).toEqual([...new Set([...declared, ...since284])].sort());
});

test('each row gives a reason, or members that exist', () => {
  const reference = GType.OBJECT.refClass();
  const owners = {
    GType,
    GModule,
    reference,
    type: GType.prototype,
    object: GObject.prototype,
    module: GModule.self(),
    typeModule: GTypeModule.prototype,
    typePlugin: GTypeModule.prototype,
  };
  const wrong = rows.filter(({ text }) => {
    const members = [...text.matchAll(/`(\w+)\.(\w+)/g)];
    if (members.some(([, owner, member]) => !(member in owners[owner]))) return true;
    return members.length === 0 && !/^None: .{10}/.test(text);
  });
  expect(wrong).toEqual([]);
});
