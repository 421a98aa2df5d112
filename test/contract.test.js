// lib/native/ declares what the addon has. The compilers check each side, and this test compares them.
const fs = require('node:fs');
const path = require('node:path');
const ts = require('typescript');
const { inChild } = require('./support/child');

const FOLDER = path.join(__dirname, '../lib/native');

/** What lib/native/ declares. `edit` may change the text of a file before it is read. */
function declared(edit = (text) => text) {
  const declarations = new Map();
  const enums = {};
  for (const file of fs.readdirSync(FOLDER, { recursive: true })) {
    if (!file.endsWith('.ts')) continue;
    const text = edit(fs.readFileSync(path.join(FOLDER, file), 'utf8'));
    for (const node of ts.createSourceFile(file, text, ts.ScriptTarget.Latest).statements) {
      if (node.name) declarations.set(node.name.text, node);
    }
    if (file === 'enums.ts') {
      new Function('exports', ts.transpile(text, { module: ts.ModuleKind.CommonJS }))(enums);
    }
  }
  const membersOf = (name) => declarations.get(name).members;
  const namesIn = (name) => [...new Set(membersOf(name).map((it) => it.name.text))].sort();
  const sections = membersOf('Sections').map((it) => [
    it.name.text,
    namesIn(it.type.typeName.text),
  ]);
  const kinds = declarations.get('Kind').type.types.map((it) => it.literal.text);
  return {
    realm: namesIn('Realm'),
    sections: Object.fromEntries(sections),
    hooks: namesIn('Hooks'),
    kinds: kinds.sort(),
    enums: { ...enums },
  };
}

let built;
beforeAll(async () => {
  built = await inChild(() => {
    const realm = require('node-gyp-build')('.').createRealm({}, {});
    const { sections, hooks, kinds, enums } = realm.section('contract').describe();
    const namesIn = (object) => Object.keys(object).sort();
    return {
      realm: namesIn(realm),
      sections: Object.fromEntries(sections.map((name) => [name, namesIn(realm.section(name))])),
      hooks: hooks.sort(),
      kinds: [...new Set(kinds)].sort(),
      enums,
    };
  });
});

test('lib/native declares exactly what the addon has', () => {
  expect(declared()).toEqual(built);
});

test.each([
  ['a section', 'sections', '  variant: VariantSection;\n', ''],
  ['a function', 'sections', 'nextBase(', 'nextRoot('],
  ['a hook', 'hooks', 'makeWrapper(', 'newWrapper('],
  ['a register', 'enums', 'propertyValue: 2', 'propertyValue: 3'],
  ['the value of an enum', 'enums', 'GCond: 3', 'GCond: 4'],
  ['a kind of value', 'kinds', "| 'strv'", "| 'strings'"],
])('a difference in %s shows', (_what, part, before, after) => {
  expect(declared((text) => text.replace(before, after))[part]).not.toEqual(built[part]);
});
