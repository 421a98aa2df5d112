const path = require('node:path');
const { inChild } = require('../../support/child');
const { fixture } = require('../../support/fixtures');
const { stage } = require('../../support/libraries');
const { sample } = require('../../support/samples');

const shape = (...flags) => fixture('loader/shape', { flags });
const rough = () => ({
  ...stage({ plugin: sample('rough') }),
  versions: [sample('rough'), sample('rough-v2')],
});

test('a symbolic link that now points at another file gives that version', async () => {
  const result = await inChild(({ loadPlugin }, { plugin, folder, versions }) => {
    const fs = require('node:fs');
    const link = `${folder}/libcurrent.so`;
    const version = (it) => it.type('RoughThing').create().emit('version');
    fs.symlinkSync(plugin, link);
    const first = loadPlugin(link);
    const before = version(first);
    fs.copyFileSync(versions[1], `${plugin}.2`);
    fs.rmSync(link);
    fs.symlinkSync(`${plugin}.2`, link);
    const second = first.reload();
    return {
      before,
      first: version(first),
      second: version(second),
      loaded: version(loadPlugin(link)),
      suffix: second.path.slice(-5),
    };
  }, rough());
  expect(result).toEqual({ before: 1, first: 1, second: 2, loaded: 2, suffix: '.so.2' });
});

test('a symbolic link may lead to an unchanged copy in between', async () => {
  const result = await inChild(({ loadPlugin }, { plugin, folder, versions }) => {
    const fs = require('node:fs');
    const link = `${folder}/libcurrent.so`;
    let running;
    return [plugin, plugin, versions[1]].map((file, release) => {
      fs.copyFileSync(file, `${plugin}.${release}`);
      fs.rmSync(link, { force: true });
      fs.symlinkSync(`${plugin}.${release}`, link);
      running = running?.reload() ?? loadPlugin(link);
      return [running, loadPlugin(link)].map((it) =>
        it.type('RoughThing').create().emit('version'),
      );
    });
  }, rough());
  expect(result.flat()).toEqual([1, 1, 1, 1, 2, 2]);
});

test.each(['$ORIGIN/../lib', '${ORIGIN}/../lib,--disable-new-dtags'])(
  'a new dependency is found through %s',
  async (rpath) => {
    const link = [`-L${path.dirname(sample('helper'))}`, '-lhelper', `-Wl,-rpath,${rpath}`];
    const result = await inChild(
      ({ loadPlugin }, { folder, plain, helped, helper }) => {
        const fs = require('node:fs');
        for (const name of ['plugins', 'lib']) fs.mkdirSync(`${folder}/${name}`);
        fs.copyFileSync(helper, `${folder}/lib/libhelper.so`);
        fs.copyFileSync(plain, `${folder}/plugins/libshape.so`);
        const first = loadPlugin(`${folder}/plugins/libshape.so`);
        require('./test/support/libraries').overwrite(first.path, helped);
        return first.reload().module.func('shape_helper_type', { returns: 'GType' })().name;
      },
      {
        ...stage({}),
        plain: shape(),
        helped: shape('-DHELPED', ...link),
        helper: sample('helper'),
      },
    );
    expect(result).toBe('HelperBase');
  },
);
