// The typelib reader alone: what it reads, where it looks, and what it does with a damaged file.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { readNamespace, TypelibFile } = require('../../dist/introspection/typelib');
const { scratchFolder } = require('../support/fixtures');
const { fuzz } = require('./fuzz');
const { conformance, systemTypelib } = require('./support');

/** A copy in which each `glib:boxed` is a struct. Both have one layout, and g-ir-generate 1.84 aborts on the first. */
function withoutBoxed(file) {
  const [STRUCT, BOXED, ENTRY_SIZE] = [3, 4, 12];
  const bytes = fs.readFileSync(file);
  const [localEntries, directory] = [bytes.readUInt16LE(22), bytes.readUInt32LE(24)];
  for (let index = 0; index < localEntries; index++) {
    const entry = directory + index * ENTRY_SIZE;
    if (bytes.readUInt16LE(entry) !== BOXED) continue;
    for (const at of [entry, bytes.readUInt32LE(entry + 8)]) bytes.writeUInt16LE(STRUCT, at);
  }
  const copy = path.join(scratchFolder(), path.basename(file));
  fs.writeFileSync(copy, bytes);
  return copy;
}

/** What libgirepository reads in a typelib, as a tree of `{ tag, children, ...attributes }`. */
function generated(file) {
  const xml = execFileSync('g-ir-generate', ['--all', file], { maxBuffer: 1 << 28 }).toString();
  const stack = [{ children: [] }];
  for (const [, closes, tag, text, isEmpty] of xml.matchAll(/<(\/?)([\w:-]+)([^>]*?)(\/?)>/g)) {
    const pairs = [...text.matchAll(/([\w:-]+)="([^"]*)"/g)].map(([, key, value]) => [key, value]);
    const node = { ...Object.fromEntries(pairs), tag, children: [] };
    if (closes) stack.pop();
    else if (tag !== 'attribute') stack.at(-1).children.push(node);
    if (!closes && !isEmpty) stack.push(node);
  }
  return stack[0].children[0].children.find(({ tag }) => tag === 'namespace');
}

const SPELLINGS = {
  none: 'void',
  any: 'gpointer',
  gint32: 'gint',
  guint32: 'guint',
  utf8: 'gchararray',
  'GLib.Array': 'GArray',
  'GObject.Value': 'GValue',
  'GObject.Closure': 'GClosure',
  'GObject.ParamSpec': 'GParamSpec',
};
const GLIB_FORMS = /^GLib\.(Variant|Bytes|ByteArray|Error|List|SList|HashTable|PtrArray)$/;

/** Each side gives a line of text for each member, and the two sets of lines must be equal. */
function theirLines(namespace) {
  const own = new Set(namespace.children.filter((it) => !it['c:identifier']).map((it) => it.name));
  function type({ name = 'array', children, length, ...rest }) {
    const isOwn =
      (!name.includes('.') && /^[A-Z_]/.test(name) && name !== 'GType') || own.has(name);
    const full = isOwn ? `${namespace.name}.${name}` : name;
    const ours = SPELLINGS[full] ?? full.replace(GLIB_FORMS, 'G$1');
    if (ours === 'GByteArray') return ours;
    const size = ours === 'array' ? [length, rest['fixed-size'], rest['zero-terminated']] : [];
    return [ours, ...size, ...children.map(type)].join(' ');
  }
  function value(node) {
    const text = type(node.children[0]);
    const isOwned = node['transfer-ownership'] !== 'none' && /^(gchararray|array|GList)/.test(text);
    return `${node.name ?? ''}: ${text} ${node.direction ?? ''} ${isOwned}`;
  }
  function signature({ children: [result, params], throws }) {
    return [result, ...(params?.children ?? [])].map(value).join(', ') + (throws ? ' throws' : '');
  }
  function lines(node, prefix) {
    if (node.name === '') return [];
    const at = `${prefix}${node.name}`;
    if (node['c:identifier'])
      return [`${at} ${node.tag === 'method'} ${node['c:identifier']} ${signature(node)}`];
    if (node.tag === 'virtual-method') return [`${at} vfunc ${signature(node)}`];
    if (node.tag === 'callback') return [`${at} ${signature(node)}`];
    if (node.tag === 'member')
      return [`${prefix}${node.name.replaceAll('_', '-')} = ${node.value | 0}`];
    if (node.tag === 'field') return [`${at} at ${node.offset}`];
    if (node.tag === 'property') return [`${at} property ${type(node.children[0])}`];
    if (node.tag === 'glib:signal') return [`${at} signal ${signature(node)}`];
    if (node.tag === 'constant')
      return /^gu?int/.test(node.children[0].name) ? [`${at} = ${node.value}`] : [];
    if (['implements', 'prerequisite'].includes(node.tag)) return [];
    const inner = node.children.filter(({ tag }) => tag !== 'field' || node.tag !== 'class');
    const head = `${at} ${node['glib:type-name'] ?? node['type-name']} ${node.size > 0 ? node.size : undefined}`;
    return [head, ...inner.flatMap((child) => lines(child, `${at}.`))];
  }
  return namespace.children.flatMap((member) => lines(member, ''));
}

function ourLines(model) {
  const HIDDEN = { userData: 'gpointer', destroyNotify: 'GLib.DestroyNotify' };
  function type({ type: name, callback, of = [], lengthParam, fixedSize, zeroTerminated }) {
    const size = name === 'array' ? [lengthParam, fixedSize, zeroTerminated && 1] : [];
    return [HIDDEN[name] ?? name ?? callback, ...size, ...[of].flat().map(type)].join(' ');
  }
  function value(facts) {
    const text = type(facts);
    const isOwned = facts.transfer !== undefined && /^(gchararray|array|GList)/.test(text);
    return `${facts.name ?? ''}: ${text} ${facts.inout ? 'inout' : facts.out ? 'out' : ''} ${isOwned}`;
  }
  const signature = ({ returns, params, throws }) =>
    [returns, ...params].map(value).join(', ') + (throws ? ' throws' : '');
  function lines(owner, prefix) {
    const each = (table, describe) =>
      Object.entries(owner[table] ?? {}).flatMap(([name, it]) => describe(it, prefix + name));
    const types = ['enums', 'structs', 'interfaces', 'classes'].flatMap((table) =>
      table === 'interfaces' && owner !== model
        ? []
        : each(table, (it, at) => [`${at} ${it.typeName} ${it.size}`, ...lines(it, `${at}.`)]),
    );
    return [
      ...types,
      // g-ir-generate leaves out the functions of an enum.
      ...each('functions', (it, at) =>
        owner.values ? [] : `${at} false ${it.symbol} ${signature(it)}`,
      ),
      ...each('methods', (it, at) => `${at} true ${it.symbol} ${signature(it)}`),
      ...each('vfuncs', (it, at) => `${at} vfunc ${signature(it)}`),
      ...each('signals', (it, at) => `${at} signal ${signature(it)}`),
      ...each('callbacks', (it, at) => `${at} ${signature(it)}`),
      ...each('properties', (it, at) => `${at} property ${type(it)}`),
      ...each('fields', (it, at) => `${at} at ${it.offset}`),
      ...each('values', (it, at) => `${at} = ${it | 0}`),
      ...each('constants', (it, at) => `${at} = ${it}`),
    ];
  }
  return lines(model, '');
}

describe('the reader agrees with libgirepository', () => {
  const typelibs = {
    'GLib-2.0': () => systemTypelib('GLib-2.0'),
    'GObject-2.0': () => systemTypelib('GObject-2.0'),
    'Gio-2.0': () => systemTypelib('Gio-2.0'),
    'Regress-1.0': () => `${conformance.Regress()}/Regress-1.0.typelib`,
  };
  // TYPELIBS='Gtk-3.0 Pango-1.0' compares more of the system's.
  for (const name of process.env.TYPELIBS?.split(/\s+/) ?? [])
    typelibs[name] = () => systemTypelib(name);

  test.each(Object.keys(typelibs))('on every member of %s', (name) => {
    const file = typelibs[name]();
    // The reader corrects the direction of these functions' size parameter.
    const isAsStored = (line) =>
      !/ (g_socket_receive(_from|_with_blocking)?|\w+_struct_out_caller_alloc) /.test(line);
    const theirs = theirLines(generated(withoutBoxed(file))).filter(isAsStored);
    const model = readNamespace(...name.split('-'), [path.dirname(file)]);
    const ours = ourLines(model).filter(isAsStored);
    const [inOurs, inTheirs] = [new Set(ours), new Set(theirs)];
    const isConstant = (line) => line.split(' ')[0] in model.constants;
    expect(theirs.length).toBeGreaterThan(0);
    expect({
      missing: theirs.filter((line) => !inOurs.has(line)),
      invented: ours.filter((line) => !inTheirs.has(line) && !isConstant(line)),
    }).toEqual({ missing: [], invented: [] });
  });
});

describe('finding a typelib', () => {
  const failure = (...args) => {
    try {
      return readNamespace(...args);
    } catch ({ code, message }) {
      return { code, message };
    }
  };

  test('a missing one names the folders', () => {
    const folder = scratchFolder();
    const { code, message } = failure('Nowhere', '3.1', [folder]);
    expect(code).toBe('ERR_PLUGIN_NOT_FOUND');
    expect(message).toContain(`Tried: ${folder}, `);
    expect(message).toContain(path.dirname(systemTypelib('Gio-2.0')));
  });

  test('a wrong version or spelling is told what is installed', () => {
    expect(failure('Gio', '1.0').message).toMatch(/Installed: Gio-2\.0\./);
    expect(failure('gio', '2.0').message).toContain("Did you mean 'Gio-2.0'");
  });

  test.each([
    ['../Gio', '2.0'],
    ['Gio', '../2.0'],
    ['Gio', 2],
    [undefined, '2.0'],
  ])('%p %p is no namespace', (name, version) => {
    expect(failure(name, version).code).toBe('ERR_INVALID_VALUE');
  });

  const sound = () => fs.readFileSync(systemTypelib('GModule-2.0'));
  test.each([
    ['empty', () => '', 'does not start as a typelib does'],
    ['a GIR file', () => '<repository/>'.repeat(20), 'does not start as a typelib does'],
    ['cut short', () => sound().subarray(0, 900), 'it has 900 bytes'],
    ['of a later format', () => sound().fill(5, 16, 17), 'its format is 5'],
    ['renamed', () => fs.readFileSync(systemTypelib('GLib-2.0')), 'does not describe GModule 2.0'],
  ])('a file that is %s is an error, though the system has a sound one', (_, content, reason) => {
    const folder = scratchFolder();
    fs.writeFileSync(`${folder}/GModule-2.0.typelib`, content());
    expect(failure('GModule', '2.0', [folder])).toEqual({
      code: 'ERR_PLUGIN_FORMAT',
      message: expect.stringContaining(reason),
    });
  });
});

describe('the fuzzer', () => {
  test('gets only members and format errors from damaged typelibs', () => {
    const { read, refused } = fuzz(1, (count) => count < 45);
    expect(read).toBeGreaterThan(10_000);
    expect(refused).toBeGreaterThan(30);
  });

  test('notices a reader that lacks its bounds check', () => {
    class Careless extends TypelibFile {
      within(offset) {
        return offset;
      }
    }
    expect(() => fuzz(1, (count) => count < 45, Careless)).toThrow(/gave: RangeError/);
  });
});
