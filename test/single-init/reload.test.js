const { inChild } = require('../support/child');
const { fixture } = require('../support/fixtures');
const { stage } = require('../support/libraries');
const { sample } = require('../support/samples');

const shape = (...flags) => fixture('loader/shape', { flags });
const rough = () => ({
  ...stage({ plugin: sample('rough') }),
  versions: [sample('rough'), sample('rough-v2')],
});

describe.each(['replace', 'overwrite'])('after a build that does %s the file', (method) => {
  test('new objects run the new code, and old objects the old', async () => {
    const result = await inChild(
      ({ loadPlugin, GModule }, { plugin, versions, method }) => {
        const make = (it) => it.type('RoughThing').create();
        const first = loadPlugin(plugin);
        const old = make(first);
        require('./test/support/libraries')[method](plugin, versions[1]);
        const unasked = make(loadPlugin(plugin));
        const second = first.reload();
        const objects = {
          old,
          unasked,
          ofFirst: make(first),
          ofSecond: make(second),
          ofLoaded: make(loadPlugin(plugin)),
        };
        const inits = (module) => module.func('rough_inits', { returns: 'gint' })();
        const address = (module) => module.symbol('rough_inits').address;
        return {
          versions: Object.fromEntries(
            Object.entries(objects).map(([name, object]) => [name, object.emit('version')]),
          ),
          inits: { first: inits(first.module), second: inits(second.module) },
          types: { first: first.types.map(String), second: second.types.map(String) },
          opensNewest: address(GModule.open(plugin)) === address(second.module),
        };
      },
      { ...rough(), method },
    );
    expect(result).toEqual({
      versions: { old: 1, unasked: 1, ofFirst: 1, ofSecond: 2, ofLoaded: 2 },
      inits: { first: 1, second: 1 },
      types: { first: ['RoughThing'], second: ['RoughThing+2'] },
      opensNewest: true,
    });
  });

  test('a half-written or unusable file leaves the running version as it was', async () => {
    const result = await inChild(
      ({ loadPlugin }, { plugin, folder, versions, unusable, method }, { thrown }) => {
        const fs = require('node:fs');
        const write = require('./test/support/libraries')[method];
        const whole = fs.readFileSync(versions[1]);
        const parts = [0, 3, 64, 6000, whole.length >> 1, whole.length - 1].map((size) =>
          whole.subarray(0, size),
        );
        // A linker may set the file's length first.
        parts.push(Buffer.from(whole).fill(0, whole.length >> 1), fs.readFileSync(unusable));
        const running = loadPlugin(plugin);
        const version = (it) => it.type('RoughThing').create().emit('version');
        const outcomes = parts.map((bytes) => {
          fs.writeFileSync(`${folder}/part`, bytes);
          write(plugin, `${folder}/part`);
          return {
            code: thrown(() => running.reload()).code,
            running: version(running),
            loaded: version(loadPlugin(plugin)),
          };
        });
        write(plugin, versions[1]);
        return { outcomes, mended: version(running.reload()) };
      },
      { ...rough(), unusable: sample('unresolved'), method },
    );
    const codes = [...Array(7).fill('ERR_PLUGIN_FORMAT'), 'ERR_PLUGIN_SYMBOL'];
    expect(result).toEqual({
      outcomes: codes.map((code) => ({ code, running: 1, loaded: 1 })),
      mended: 2,
    });
  });
});

test.each([false, true])('struct sizes and properties may change (global: %s)', async (global) => {
  const result = await inChild(
    ({ loadPlugin }, { plugin, grown, global }) => {
      const first = loadPlugin(plugin, { global });
      const old = first.type('Shape').create();
      require('./test/support/libraries').overwrite(plugin, grown);
      const second = first.reload();
      const made = second.module.func('shape_new', {
        returns: { type: 'Shape', transfer: 'full' },
      })();
      const size = second.module.func('shape_size', { params: ['Shape'], returns: 'gint' });
      const growth = made.gtype.query().instanceSize - old.gtype.query().instanceSize;
      return {
        oldWidth: old.width,
        oldArea: old.area,
        newWidth: made.width,
        newArea: made.area,
        newSize: size(made),
        growth,
      };
    },
    { ...stage({ plugin: shape() }), grown: shape('-DGROWN'), global },
  );
  expect(result).toEqual({
    oldWidth: 1,
    oldArea: undefined,
    newWidth: undefined,
    newArea: 2,
    newSize: 2,
    growth: 4000,
  });
});

test('a dependency that is overwritten keeps running', async () => {
  const name = await inChild(
    ({ loadPlugin }, { plugin, helper }) => {
      const first = loadPlugin(plugin);
      require('node:fs').writeFileSync(helper, '');
      require('node:fs').appendFileSync(plugin, 'rebuilt');
      return first
        .reload()
        .module.func('helper_make', { returns: { type: 'GObject', transfer: 'full' } })().gtype
        .name;
    },
    stage({ plugin: sample('uses-helper'), helper: sample('helper') }),
  );
  expect(name).toBe('HelperBase');
});

test.each([
  ['its entry point', []],
  ['a constructor', ['-DCONSTRUCTOR']],
])('a static type that %s registers reloads without a conflict', async (_, flags) => {
  const names = await inChild(
    ({ loadPlugin }, { plugin }) => {
      const first = loadPlugin(plugin);
      require('node:fs').appendFileSync(plugin, 'rebuilt');
      return [first, first.reload()].map((it) => it.type('ClashThing').create().gtype.name);
    },
    stage({ plugin: fixture('loader/clash', { flags }) }),
    { env: { CLASH_KIND: 'class', CLASH_MOMENT: 'entry' } },
  );
  expect(names).toEqual(['ClashThing', 'ClashThing+2']);
});

test("a new version that takes another plugin's name is a conflict", async () => {
  const result = await inChild(
    ({ loadPlugin }, { plugin, counter }, { thrown }) => {
      loadPlugin(counter);
      const running = loadPlugin(plugin);
      require('./test/support/libraries').replace(plugin, counter);
      const { code } = thrown(() => running.reload());
      const version = (it) => it.type('RoughThing').create().emit('version');
      return {
        firstTry: code,
        secondTry: thrown(() => running.reload()).code,
        running: version(running),
        loaded: version(loadPlugin(plugin)),
      };
    },
    { ...rough(), counter: sample('counter') },
  );
  expect(result).toEqual({
    firstTry: 'ERR_TYPE_CONFLICT',
    secondTry: 'ERR_TYPE_CONFLICT',
    running: 1,
    loaded: 1,
  });
});

test('workers that reload after one build share one new version', async () => {
  const seen = await inChild(({ loadPlugin }, { plugin, versions }, { inWorker }) => {
    globalThis.running = loadPlugin(plugin);
    require('./test/support/libraries').overwrite(plugin, versions[1]);
    const reload = ({ loadPlugin }, file) => {
      const { types, module } = loadPlugin(file).reload();
      return `${types} ${module.func('rough_inits', { returns: 'gint' })()}`;
    };
    return Promise.all([1, 2, 3, 4].map(() => inWorker(reload, plugin)));
  }, rough());
  expect(seen).toEqual(Array(4).fill('RoughThing+2 1'));
});

test('after unload(), loadPlugin takes the new file even if the old code had to stay', async () => {
  const versions = await inChild(({ loadPlugin }, { plugin, versions }) => {
    const first = loadPlugin(plugin);
    const old = first.type('RoughThing').create();
    first.unload();
    require('./test/support/libraries').overwrite(plugin, versions[1]);
    return [old, loadPlugin(plugin).type('RoughThing').create()].map((it) => it.emit('version'));
  }, rough());
  expect(versions).toEqual([1, 2]);
});

test('an old version that was never used unloads, and its types do not get the new code', async () => {
  const result = await inChild(({ loadPlugin }, { plugin, versions }, { thrown }) => {
    const { overwrite, isMapped } = require('./test/support/libraries');
    const first = loadPlugin(plugin);
    overwrite(plugin, versions[1]);
    const second = first.reload();
    return {
      isFirstUnloaded: first.unload().unloaded,
      isSecondUnloaded: second.unload().unloaded,
      isMapped: isMapped(plugin),
      oldType: thrown(() => first.type('RoughThing').create()).code,
      newVersion: second.type('RoughThing').create().emit('version'),
    };
  }, rough());
  expect(result).toEqual({
    isFirstUnloaded: true,
    isSecondUnloaded: true,
    isMapped: false,
    oldType: 'ERR_INVALID_STATE',
    newVersion: 2,
  });
});

test('200 reloads work, keep every old object running, and hold no descriptor', async () => {
  const result = await inChild(
    ({ loadPlugin }, { plugin, versions }) => {
      const { overwrite, replace } = require('./test/support/libraries');
      const descriptors = require('./test/support/system').openFiles;
      let running = loadPlugin(plugin);
      const before = descriptors();
      const objects = Array.from({ length: 200 }, (_, round) => {
        (round % 3 ? overwrite : replace)(plugin, versions[(round + 1) % 2]);
        running = running.reload();
        return running.type('Shape').create();
      });
      return {
        fields: objects.map((it) => it.width ?? it.area).join(''),
        newDescriptors: descriptors() - before,
      };
    },
    { ...stage({ plugin: shape() }), versions: [shape(), shape('-DGROWN')] },
  );
  expect(result).toEqual({ fields: '21'.repeat(100), newDescriptors: 0 });
});
