const { inChild, runScript } = require('../support/child');
const { fixture } = require('../support/fixtures');
const { unpacked, folderWith, peasLibrary } = require('./support');

const describing = (module, ...lines) => ['[Plugin]', `Module=${module}`, ...lines, ''].join('\n');

/** The files of a plugin in a folder of its own. */
const plugin = (module, number, ...lines) => ({
  [`${module}/${module}.plugin`]: describing(module, ...lines),
  [`${module}/lib${module}.so`]: peasLibrary(number),
});

/** For each path, what `loadPlugin` gives. */
function loadEach(host, paths) {
  return paths.map((path) => {
    try {
      const { metadata, types } = host.loadPlugin(path);
      return { ...metadata, file: undefined, types: types.length };
    } catch ({ code, message }) {
      return `${code} ${message}`;
    }
  });
}

test("Debian's demo plugin has its metadata and its dependency, by its file or its folder", async () => {
  const folder = `${unpacked}/peas-demo/plugins/secondtime`;
  const [byFile, byFolder] = await inChild(
    (host, paths) =>
      paths.map((path) => {
        const { name, path: library, metadata, dependencies } = host.loadPlugin(path);
        return { name, library, metadata, needs: dependencies.map((it) => it.types[0].name) };
      }),
    [`${folder}/secondtime.plugin`, folder],
  );
  expect(byFolder).toEqual(byFile);
  expect(byFile).toMatchObject({
    name: 'secondtime',
    library: expect.stringMatching(/\/libsecondtime.so$/),
    needs: ['PeasDemoHelloWorldPlugin'],
    metadata: {
      name: 'A Second Time!',
      authors: [expect.stringMatching(/Frécinaux/)],
      depends: ['helloworld'],
      version: null,
      keys: { Icon: 'gnome-foot.png' },
    },
  });
});

test.each(['loadPlugin', 'loadPluginAsync'])(
  '%s starts dependencies first, once',
  async (method) => {
    const elsewhere = folderWith(plugin('far', 1));
    const folder = folderWith({
      ...plugin('top', 5, 'Depends=left; right;'),
      ...plugin('left', 3, 'Depends=base'),
      ...plugin('right', 4, 'Depends=base;top'),
      'other-name.plugin': describing('base', 'Depends=far'),
      'libbase.so': peasLibrary(2),
    });
    const run = await runScript(
      async (host, [method, path, searchPath]) =>
        (await host[method](path, { searchPath })).dependencies.map(({ name }) => name),
      [method, `${folder}/top`, [elsewhere]],
    );
    expect(run).toMatchObject({ stderr: '', result: ['left', 'right'] });
    expect(run.stdout.match(/[1-9]/g).join('')).toBe('12345');
  },
);

test('an extension is created for an interface, with checked properties and its info', async () => {
  const folder = folderWith({
    ...plugin('plain', 1, 'Name=Plain'),
    ...plugin('marked', 2),
    'marked/marked.plugin': `\ufeff${describing('marked', 'Name=Marked ')}`,
  });
  const { made, errors } = await inChild((host, folder, { thrown }) => {
    const object = host.GType.OBJECT.create();
    const plugins = ['plain', 'marked'].map((name) => host.loadPlugin(`${folder}/${name}`));
    const made = plugins.map((plugin) => {
      const extension = plugin.createExtension('PeasActivatable', { object, maxLevel: 3 });
      const signature = { params: ['PeasPluginInfo'], returns: 'gchararray' };
      const name = plugin.module.func('peas_plugin_info_get_name', signature)(extension.pluginInfo);
      return {
        type: extension.gtype.name,
        hasObject: extension.object === object,
        maxLevel: extension.maxLevel,
        name,
        dataDir: extension.dataDir,
      };
    });
    const errors = [
      ['PeasActivatable', { maxLevel: 10 }],
      ['PeasActivatable', { maxLevle: 1 }],
      ['PeasActivatable', { dataDir: '/' }],
      ['GTypePlugin'],
    ].map((args) => thrown(() => plugins[0].createExtension(...args)).code);
    return { made, errors };
  }, folder);
  expect(made).toEqual([
    {
      type: 'Member0001',
      hasObject: true,
      maxLevel: 3,
      name: 'Plain',
      dataDir: `${folder}/plain/plain`,
    },
    {
      type: 'Member0002',
      hasObject: true,
      maxLevel: 3,
      name: 'Marked',
      dataDir: `${folder}/marked/marked`,
    },
  ]);
  expect(errors).toEqual([
    'ERR_INVALID_VALUE',
    'ERR_NO_SUCH_MEMBER',
    'ERR_INVALID_STATE',
    'ERR_TYPE_NOT_FOUND',
  ]);
});

test("a plugin's factory is used, also if it counts on its application for libpeas", async () => {
  const level = await inChild(
    (host, file) => host.loadPlugin(file).createExtension('PeasActivatable').maxLevel,
    fixture('hosts/peas'),
    { env: { USE_FACTORY: '1' } },
  );
  expect(level).toBe(7);
});

test('a rebuilt plugin reloads, and keeps its metadata', async () => {
  const folder = folderWith({ ...plugin('live', 1, 'Version=1'), next: peasLibrary(2) });
  const names = await inChild((host, folder) => {
    const first = host.loadPlugin(`${folder}/live`);
    require('node:fs').renameSync(`${folder}/next`, first.path);
    return [first, first.reload()].map(
      (it) => `${it.createExtension('PeasActivatable').gtype} ${it.metadata.version}`,
    );
  }, folder);
  expect(names).toEqual(['Member0001 1', 'Member0002 1']);
});

test('a file gives the same result however it was saved', async () => {
  const text = describing('spell', 'Name=Spëll\\sit', 'Authors=A;B', 'Loader=C', 'X-Path=C:\\x');
  const utf16 = () => Buffer.from(`\ufeff${text}`, 'utf16le');
  const saved = [
    text,
    `\ufeff${text}`,
    text.replaceAll('\n', '\r\n'),
    text.replaceAll('\n', '\r'),
    text.replaceAll('\n', ' \t\n'),
    text.replaceAll('=', ' = ').replace(';', '; ').trimEnd(),
    `\n# A comment\n${text}\n[Other]\nModule=other\n`,
    utf16(),
    utf16().swap16(),
    text.replace('Name=', 'Name[de]=Prüfung\nName='),
  ];
  const files = saved.map((contents, index) => [`${index}.plugin`, contents]);
  const folder = folderWith({ ...Object.fromEntries(files), 'libspell.so': peasLibrary(1) });
  const results = await inChild(
    loadEach,
    files.map(([name]) => `${folder}/${name}`),
    { env: { LANGUAGE: 'de' } },
  );
  const expected = {
    module: 'spell',
    name: 'Spëll it',
    description: null,
    version: null,
    authors: ['A', 'B'],
    depends: [],
    keys: expect.objectContaining({ Loader: 'C', Name: 'Spëll it', 'X-Path': 'C:\\x' }),
    translations: {},
    types: 1,
  };
  expect(results.pop()).toEqual({ ...expected, translations: { de: { Name: 'Prüfung' } } });
  expect(results).toEqual(Array(saved.length - 1).fill(expected));
});

test('a file that cannot be used gets a message that names the line', async () => {
  const cases = [
    [describing('ok', '', 'Name Spell'), /^ERR_PLUGIN_FORMAT .*, line 4: 'Name Spell'/],
    ['Module=ok\n[Plugin]', /^ERR_PLUGIN_FORMAT .*, line 1: .*Start with \[Plugin\]/],
    [Buffer.from(describing('ok', 'Name=é'), 'latin1'), /, line 3: .* is not UTF-8/],
    [Buffer.from(describing('ok'), 'utf16le'), /, line 1: .*Save the file as UTF-8/],
    ['', /, line 1: there is no \[Plugin\]/],
    ['# Mine\n[Plugin]\nName=x', /, line 2: Module must name/],
    [describing('../ok'), /, line 2: Module must name/],
    [describing('ok', 'Loader=python3'), /, line 3: .*'python3'/],
    [describing('ok', 'Embedded=start'), /, line 3: .*part of its application/],
    [describing('ok', 'Authors=a\\q;b'), /, line 3: Authors has a backslash/],
    [describing('gone'), /^ERR_PLUGIN_NOT_FOUND .*, line 2: .*libgone.so/],
    [describing('ok', 'Depends=none'), /^ERR_PLUGIN_DEPENDENCY .*, line 3: .*'none'.*searchPath/],
    [describing('ok', 'Depends=gone'), /^ERR_PLUGIN_DEPENDENCY .*, line 3: .*'gone'.*libgone.so/],
  ];
  const files = cases.map(([contents], index) => [`${index}.plugin`, contents]);
  const folder = folderWith({ ...Object.fromEntries(files), 'libok.so': peasLibrary(1) });
  const paths = [...files.map(([name]) => name), 'missing.plugin', ''];
  const run = await runScript(
    loadEach,
    paths.map((name) => `${folder}/${name}`),
  );
  expect(run).toMatchObject({ stdout: '', stderr: '' });
  expect(run.result).toEqual(
    [
      ...cases.map(([, pattern]) => pattern),
      /^ERR_PLUGIN_NOT_FOUND .*missing.plugin/,
      /holds 13 .plugin files.*scanPlugins/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});
