// `gobject-host types --namespace`: the declarations compile, and say what the namespaces have.
const fs = require('node:fs');
const path = require('node:path');
const ts = require('typescript');
const { inChild } = require('../support/child');
const { scratchFolder } = require('../support/fixtures');
const { command } = require('./command');
const { refusedLines } = require('./typescript');

const NAMESPACES = ['GLib-2.0', 'GModule-2.0', 'GObject-2.0', 'Gio-2.0', 'Gst-1.0'];

const RIGHT = `
  import { GType, GVariant } from 'gobject-host';
  import { loadNamespace } from 'gobject-host/introspection';
  import type { File, FileType, InputStream } from './Gio-2.0.js';
  import { is } from '../../../test/types/is';
  const [GLib, GObject] = [loadNamespace('GLib', '2.0'), loadNamespace('GObject', '2.0')];
  const [Gio, Gst] = [loadNamespace('Gio', '2.0'), loadNamespace('Gst', '1.0')];
  const file: File = Gio.File.newForPath('notes.txt');
  is<string | null>()(file.getBasename());
  is<FileType>()(file.queryFileType(['nofollow-symlinks']));
  file.queryFileType(Gio.FileQueryInfoFlags.NONE, new Gio.Cancellable()) === Gio.FileType.REGULAR;
  async function read(signal: AbortSignal): Promise<Buffer> {
    const stream: InputStream = await file.readAsync(GLib.PRIORITY_DEFAULT);
    is<bigint>()(await stream.skip.async(stream, 1));
    await file.copyAsync(file, [], 0, { signal });
    const [ok, bytes] = await file.loadContentsAsync({ signal });
    return ok ? bytes : stream.readBytes(1);
  }
  const anything: unknown = file;
  if (anything instanceof Gio.File) anything.getParent()?.getUri();
  const action = new Gio.SimpleAction({ name: 'quit', enabled: false });
  action.set('enabled', !action.get('enabled'));
  action.on('activate', (parameter) => parameter?.getTypeString());
  action.activate(new GVariant('s', 'now'));
  action.bindProperty('enabled', action, 'enabled', GObject.BindingFlags.DEFAULT).unbind();
  GLib.timeoutAdd(GLib.PRIORITY_DEFAULT, 10, () => GLib.SOURCE_REMOVE);
  is<number | undefined>()(GLib.DateTime.newNowUtc()?.getYear());
  is<number>()(new GLib.PollFD({ fd: 1 }).events);
  const pipeline = Gst.parseLaunch('fakesrc ! fakesink');
  if (pipeline instanceof Gst.Bin) pipeline.getByName('sink')?.setState('playing');
  pipeline.on('pad-added', (pad) => pad.getDirection() === 'src');
  const parent = Gio.InputStream.gtype;
  GType.registerStatic({ name: 'Zeros', parent, vfuncs: { skip: (count) => count } }).create().close();
  loadNamespace('Undeclared', '1.0').Thing!.make!(1).use!();`;

const WRONG = [
  'Gio.File.newForPath(1);',
  'Gio.File.newForPath();',
  'file.getBasenam();',
  'file.getBasename().length;',
  "file.queryFileType(['follow']);",
  'file.equal(action);',
  'file.loadContentsAsync(new Gio.Cancellable(), () => {});',
  'file.unref();',
  'new Gio.File();',
  'new Gio.InputStream();',
  'new Gio.SimpleAction({ name: 1 });',
  "action.name = 'other';",
  "action.set('name', 'other');",
  "action.on('activated', () => {});",
  "GLib.timeoutAdd(0, 10, () => 'again');",
  'new GLib.PollFD({ descriptor: 1 });',
  "pipeline.setState('running');",
  "pipeline.getByName('sink');",
  "GType.registerStatic({ name: 'Bad', parent, vfuncs: { skip: () => 'text' } });",
];

const folder = scratchFolder();
const fileOf = (namespace) => path.join(folder, `${namespace}.d.ts`);
const parse = (name) => ts.createSourceFile(name, fs.readFileSync(fileOf(name), 'utf8'), 'latest');

beforeAll(async () => {
  const run = await command(['types', '--namespace=Gio-2.0', '--namespace=Gst-1.0', '-o', folder]);
  expect(run).toMatchObject({ code: 0, stdout: '', stderr: '' });
});

test('the namespaces and their dependencies are declared, without any', () => {
  expect(fs.readdirSync(folder).sort()).toEqual(NAMESPACES.map((name) => `${name}.d.ts`));
  const hasAny = (node) => node.kind === ts.SyntaxKind.AnyKeyword || ts.forEachChild(node, hasAny);
  expect(NAMESPACES.filter((name) => hasAny(parse(name)))).toEqual([]);
});

test('the declarations compile, and so does right use, and no wrong use does', async () => {
  // As .ts files, they are checked themselves despite skipLibCheck.
  const copy = scratchFolder();
  for (const name of NAMESPACES) fs.copyFileSync(fileOf(name), path.join(copy, `${name}.ts`));
  expect(await refusedLines(copy, RIGHT, WRONG, { rootDir: '../../..' })).toEqual(WRONG);
});

/** The members that a type spells out, each with the text of its type, and its own members. */
function membersOf(type, file) {
  const members = (type?.types ?? [type]).flatMap((part) => part?.members ?? []);
  return Object.fromEntries(
    members
      .filter(({ name }) => name)
      .map(({ name, type }) => [
        name.text,
        { text: type?.getText(file), own: membersOf(type, file) },
      ]),
  );
}

/** Runs in the child. It lists each way in which `declared` differs from the namespaces. */
function compare(host, file) {
  const { loadNamespace } = require('gobject-host/introspection');
  const declared = JSON.parse(require('node:fs').readFileSync(file, 'utf8'));
  const differences = [];
  let compared = 0;

  // What is not declared must be a member that always throws.
  function isRefused(object, key) {
    try {
      object[key]();
    } catch ({ code, message }) {
      return code === 'ERR_INVALID_STATE' && message.includes('cannot be used');
    }
  }
  function fits(value, { text }) {
    if (/^gi\.Bound(Function|Method)/.test(text)) return typeof value?.async === 'function';
    if (/^(\(|\{ \().*Promise</.test(text)) return typeof value === 'function';
    if (/^(number|bigint|string|boolean)$/.test(text)) return typeof value === text;
    if (/^'.*'$/.test(text)) return value === text.slice(1, -1);
    return text === 'null' ? value === null : value !== undefined && value !== null;
  }
  function check(where, object, keys, members, isValueChecked = () => true) {
    for (const [key, member] of Object.entries(members)) {
      compared++;
      if (!(key in object)) differences.push(`${where}.${key} does not exist`);
      else if (isValueChecked(member) && !fits(object[key], member)) {
        differences.push(`${where}.${key} is no ${member.text}`);
      }
    }
    for (const key of keys.filter((it) => !Object.hasOwn(members, it) && !isRefused(object, it))) {
      differences.push(`${where}.${key} is not declared`);
    }
  }
  const methodsOf = (prototype) =>
    Object.getOwnPropertyNames(prototype).filter(
      (key) => !['constructor', 'toJSON', 'toString'].includes(key),
    );
  const isMethod = ({ text = '' }) => /^gi\.BoundMethod|Promise</.test(text);

  for (const [stem, { members, instances }] of Object.entries(declared)) {
    const namespace = loadNamespace(...stem.split('-'));
    if (stem === 'Gst-1.0') namespace.init(null);
    check(stem, namespace, Object.keys(namespace), members);
    for (const [name, { own }] of Object.entries(members).filter(([it]) => it in instances)) {
      const type = namespace[name];
      check(
        `${stem} ${name}`,
        type,
        Object.keys(type).filter((key) => key !== 'gtype'),
        own,
      );
      if (!type.prototype || Object.keys(instances[name]).length === 0) continue;
      // Only on a wrapper does a method give way to a member of the same name.
      const isClass = type.gtype?.isInstantiatable || type.gtype?.isInterface;
      const unrenamed = (key) =>
        isClass && !(key in type.prototype) ? key.replace(/_$/, '') : key;
      const methods = Object.fromEntries(
        Object.entries(instances[name]).map(([key, it]) => [unrenamed(key), it]),
      );
      const keys = name === 'Variant' ? [] : methodsOf(type.prototype);
      check(`${stem} ${name}#`, type.prototype, isClass ? keys : [], methods, isMethod);
    }
  }

  const [Gio, Gst] = [loadNamespace('Gio', '2.0'), loadNamespace('Gst', '1.0')];
  const wrappers = [
    Gio.File.newForPath('/'),
    new Gio.SimpleAction({ name: 'a' }),
    new Gio.Menu(),
    new Gio.MemoryInputStream(),
    new Gio.Cancellable(),
    new Gst.Pipeline(),
    new Gst.Pad(),
  ];
  for (const wrapper of wrappers) {
    for (const [stem, { instances }] of Object.entries(declared)) {
      const namespace = loadNamespace(...stem.split('-'));
      const types = Object.keys(instances).filter(
        (name) => namespace[name]?.prototype && wrapper instanceof namespace[name],
      );
      for (const name of types)
        check(`${wrapper.gtype.name} as ${name}`, wrapper, [], instances[name]);
    }
  }
  return { differences, compared };
}

test('the declarations have what the namespaces have at run time', async () => {
  const declared = NAMESPACES.map((name) => {
    const file = parse(name);
    const named = (text) => file.statements.find((it) => it.name?.text === text);
    const members = membersOf(named('$Namespace'), file);
    const types = Object.keys(members).filter((it) => /^[A-Z]/.test(it) && named(it));
    const instances = Object.fromEntries(types.map((it) => [it, membersOf(named(it).type, file)]));
    return [name, { members, instances }];
  });
  const file = path.join(scratchFolder(), 'declared.json');
  fs.writeFileSync(file, JSON.stringify(Object.fromEntries(declared)));
  const { differences, compared } = await inChild(compare, file, { timeout: 110_000 });
  expect(differences).toEqual([]);
  expect(compared).toBeGreaterThan(7000);
});

test.each([
  [['--namespace=Gio', '-o', 'out'], 2, /a name and a version/],
  [['--namespace=Gio-2.0'], 2, /needs --output/],
  [['--namespace=Gio-2.0', '-o', 'out', 'libdemo.so'], 2, /either a path or --namespace/],
  [['--namespace=Absent-1.0', '-o', 'out'], 1, /Cannot find Absent-1\.0\.typelib.*GI_TYPELIB_PATH/],
])('types %j is refused', async (args, code, message) => {
  expect(await command(['types', ...args])).toMatchObject({
    code,
    stderr: expect.stringMatching(message),
  });
});
