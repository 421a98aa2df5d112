const path = require('node:path');
const { inChild } = require('../support/child');
const { fixture } = require('../support/fixtures');
const { stage } = require('../support/libraries');
const { sample } = require('../support/samples');
const system = require('../support/system');

const twins = () => ({ a: sample('twin-a'), b: sample('twin-b') });
const copiesOf = (file) => stage({ a: file, b: file });

function expectConflict(error, type, ...files) {
  expect(error?.code).toBe('ERR_TYPE_CONFLICT');
  for (const part of [`'${type}'`, ...files, 'shared library', ...system.remedies]) {
    expect(error.message).toContain(part);
  }
}

const staticKinds = [
  'class',
  'interface',
  'enum',
  'flags',
  'boxed',
  'pointer',
  'param',
  'fundamental',
];
const dynamicKinds = ['class', 'interface', 'enum', 'flags'].map((kind) => `dynamic-${kind}`);

describe.each([
  ...[...staticKinds, ...dynamicKinds].map((kind) => [kind, 'entry']),
  ...staticKinds.slice(0, 6).flatMap((kind) => [
    [kind, 'check-init'],
    [kind, 'late'],
  ]),
  ['dynamic-class', 'late'],
  ['class', 'constructor'],
])('a clash over a %s type, at %s', (kind, moment) => {
  test('is the same error each time, spares the first plugin, and yields to rename', async () => {
    const flags = moment === 'constructor' ? ['-DCONSTRUCTOR'] : [];
    const files = copiesOf(fixture('loader/clash', { flags }));
    const { errors, names } = await inChild(
      ({ loadPlugin }, { a, b }, { thrown }) => {
        const ask = (plugin, name) => plugin.module.func(name, { returns: 'GType' })().name;
        const use = (file, options) => {
          const plugin = loadPlugin(file, options);
          const own = ask(plugin, 'clash_get_type');
          const type = plugin.type('ClashThing').ensure();
          return [own, ask(plugin, 'clash_find_by_name'), type.name, ...plugin.types.map(String)];
        };
        use(a);
        const errors = [thrown(() => use(b)), thrown(() => use(b))];
        return { errors, names: [use(a), use(b, { onConflict: 'rename' })] };
      },
      files,
      { env: { CLASH_KIND: kind, CLASH_MOMENT: moment } },
    );
    expectConflict(errors[0], 'ClashThing', files.a, files.b);
    expect(errors[1]).toEqual(errors[0]);
    expect(names).toEqual([Array(4).fill('ClashThing'), Array(4).fill('ClashThing+2')]);
  });
});

test('a late clash rejects an asynchronous call, and its library refuses from then on', async () => {
  const files = copiesOf(fixture('loader/clash'));
  const errors = await inChild(
    async ({ loadPlugin }, { a, b }, { thrown, rejection }) => {
      const [first, second] = [loadPlugin(a), loadPlugin(b)];
      first.module.func('clash_get_type')();
      const getType = second.module.func('clash_get_type');
      return [
        await rejection(getType.async()),
        thrown(() => getType()),
        thrown(() => second.module.func('clash_get_type')),
        thrown(() => second.type('ClashThing').create()),
      ];
    },
    files,
    { env: { CLASH_KIND: 'class', CLASH_MOMENT: 'late' } },
  );
  for (const error of errors) expectConflict(error, 'ClashThing', files.a, files.b);
});

test('GModule.open is guarded too', async () => {
  const files = copiesOf(fixture('loader/clash'));
  const [first, again, renamed] = await inChild(
    ({ GModule }, { a, b }, { thrown }) => {
      GModule.open(a).close();
      const errors = [thrown(() => GModule.open(b)), thrown(() => GModule.open(b))];
      const module = GModule.open(b, { onConflict: 'rename' });
      return [...errors, module.func('clash_get_type', { returns: 'GType' })().name];
    },
    files,
    { env: { CLASH_KIND: 'class', CLASH_MOMENT: 'check-init' } },
  );
  expectConflict(first, 'ClashThing', files.a, files.b);
  expect({ again, renamed }).toEqual({ again: first, renamed: 'ClashThing+2' });
});

test.each(['ab', 'ba'])(
  'renamed twins keep their own private data and signals (%s)',
  async (order) => {
    const { a, b } = twins();
    const files = order === 'ab' ? [a, b] : [b, a];
    const { error, heard, mixed } = await inChild(({ loadPlugin }, files, { thrown }) => {
      loadPlugin(files[0]);
      const error = thrown(() => loadPlugin(files[1]));
      const heard = [];
      const [first, second] = files.map((file) => {
        const { module } = loadPlugin(file, { onConflict: 'rename' });
        const thing = module.func('twin_make', {
          returns: { type: 'TwinThing', transfer: 'full' },
        })();
        thing.on('poked', (count) => heard.push(`${thing.gtype.name} ${count}`));
        return {
          thing,
          poke: module.func('twin_poke', { params: ['TwinThing'], returns: 'gint' }),
        };
      });
      for (const { poke, thing } of [first, second, second, first, second]) poke(thing);
      return { error, heard, mixed: thrown(() => second.poke(first.thing)).code };
    }, files);
    expectConflict(error, 'TwinThing', a, b);
    expect(heard).toEqual([
      'TwinThing 1',
      'TwinThing+2 1',
      'TwinThing+2 2',
      'TwinThing 2',
      'TwinThing+2 3',
    ]);
    expect(mixed).toBe('ERR_INVALID_VALUE');
  },
);

test('a copied plugin is a clash, and a renamed one unloads and comes back', async () => {
  const files = copiesOf(sample('counter'));
  const { error, result } = await inChild(({ loadPlugin }, { a, b }, { thrown }) => {
    const first = loadPlugin(a).type('DemoCounter');
    const error = thrown(() => loadPlugin(b));
    const second = loadPlugin(b, { onConflict: 'rename' });
    const { unloaded } = second.unload();
    const counter = second.type('DemoCounter').create({ step: 3, mode: 'down' });
    return {
      error,
      result: {
        unloaded,
        types: second.types.map(String),
        renamedBump: counter.emit('bump'),
        firstBump: first.create().emit('bump'),
      },
    };
  }, files);
  expectConflict(error, 'DemoMode', files.a, files.b);
  expect(result).toEqual({
    unloaded: true,
    types: ['DemoMode+2', 'DemoCounter+2'],
    renamedBump: 3,
    firstBump: 1,
  });
});

test('of copies that load at the same time, exactly one gets the name', async () => {
  const names = [...'abcdef'];
  const files = stage(Object.fromEntries(names.map((name) => [name, sample('twin-b')])));
  const outcomes = await inChild(
    ({ loadPluginAsync }, files, { rejection }) =>
      Promise.all(
        files.map(async (file) => (await rejection(loadPluginAsync(file)))?.code ?? 'ok'),
      ),
    names.map((name) => files[name]),
  );
  expect(outcomes.sort()).toEqual([...Array(5).fill('ERR_TYPE_CONFLICT'), 'ok']);
});

test('a plugin that was refused loads once its file has been mended', async () => {
  const types = await inChild(
    ({ loadPlugin }, { a, b, rough }, { thrown }) => {
      loadPlugin(a);
      const { code } = thrown(() => loadPlugin(b));
      require('./test/support/libraries').overwrite(b, rough);
      return { code, types: loadPlugin(b).types.map(String) };
    },
    stage({ ...twins(), rough: sample('rough') }),
  );
  expect(types).toEqual({ code: 'ERR_TYPE_CONFLICT', types: ['RoughThing'] });
});

describe('dependencies', () => {
  const linkedTo = (library, source, flags = []) => {
    const name = path.parse(library).name.slice('lib'.length);
    const link = [`-L${path.dirname(library)}`, `-l${name}`, '-Wl,-rpath,$ORIGIN'];
    return fixture(source, { flags: [...flags, ...link] });
  };

  test('a type in a library that two plugins share is one type, and neither owns it', async () => {
    const result = await inChild(
      ({ loadPlugin }, { a, b }) => {
        const [first, second] = [loadPlugin(a), loadPlugin(b)];
        return {
          typesOfFirst: first.types,
          typesOfSecond: second.types,
          isShared: first.type('HelperBase') === second.type('HelperBase'),
        };
      },
      stage({ a: sample('uses-helper'), b: sample('uses-helper'), helper: sample('helper') }),
    );
    expect(result).toEqual({ typesOfFirst: [], typesOfSecond: [], isShared: true });
  });

  test('so is a dynamic type that such a library registers with the module of each', async () => {
    const shape = fixture('loader/shape');
    const plugin = linkedTo(shape, 'loader/delegate', ['-DCALL=plugin_init']);
    const result = await inChild(
      ({ loadPlugin }, { a, b }) => {
        const [first, second] = [a, b].map((file) => loadPlugin(file, { entry: 'delegate_init' }));
        const made = second.module.func('shape_new', {
          returns: { type: 'Shape', transfer: 'full' },
        })();
        const isShared = first.type('Shape') === second.type('Shape');
        return {
          typesOfFirst: first.types.map(String),
          typesOfSecond: second.types,
          isShared,
          width: made.width,
        };
      },
      stage({ a: plugin, b: plugin, shape }),
    );
    expect(result).toEqual({
      typesOfFirst: ['Shape'],
      typesOfSecond: [],
      isShared: true,
      width: 1,
    });
  });

  test('a clash between two dependencies names them, and can be renamed', async () => {
    const other = fixture('helper', { name: 'other' });
    const files = stage({
      a: sample('uses-helper'),
      helper: sample('helper'),
      b: linkedTo(other, 'uses-helper'),
      other,
    });
    const { error, names } = await inChild(({ loadPlugin }, { a, b }, { thrown }) => {
      const make = (plugin) =>
        plugin.module.func('helper_make', { returns: { type: 'HelperBase', transfer: 'full' } })();
      const first = loadPlugin(a);
      const error = thrown(() => loadPlugin(b));
      const plugins = [first, loadPlugin(b, { onConflict: 'rename' })];
      return { error, names: plugins.map((plugin) => make(plugin).gtype.name) };
    }, files);
    expectConflict(error, 'HelperBase', files.helper, files.other);
    expect(names).toEqual(['HelperBase', 'HelperBase+2']);
  });
});
