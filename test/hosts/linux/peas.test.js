const { inChild } = require('../../support/child');
const { fixture } = require('../../support/fixtures');
const { describing, folderWith } = require('../support');
const { unpacked, peasLibrary } = require('./support');

/** The files of a plugin in a folder of its own. */
const plugin = (module, number, ...lines) => ({
  [`${module}/${module}.plugin`]: describing(module, ...lines),
  [`${module}/lib${module}.so`]: peasLibrary(number),
});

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
