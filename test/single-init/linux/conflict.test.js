const { execSync } = require('node:child_process');
const { inChild } = require('../../support/child');
const { fixture } = require('../../support/fixtures');
const { stage } = require('../../support/libraries');
const { sample } = require('../../support/samples');

const twins = () => ({ a: sample('twin-a'), b: sample('twin-b') });
const copiesOf = (file) => stage({ a: file, b: file });

test('the read-only pages of a guarded library are read-only again', async () => {
  const writable = await inChild(({ loadPlugin }, { b }) => {
    loadPlugin(b);
    const lines = require('node:fs').readFileSync('/proc/self/maps', 'utf8').split('\n');
    const modes = lines.filter((line) => line.includes(b)).map((line) => line.split(' ')[1]);
    return modes.filter((mode) => mode !== '---p').slice(-2);
  }, twins());
  expect(writable).toEqual(['r--p', 'rw-p']);
});

test('the remedy global lets the second use the type of the first', async () => {
  const owners = await inChild(
    ({ loadPlugin }, { a, b }) => {
      loadPlugin(a, { global: true });
      const make = loadPlugin(b).module.func('twin_make', {
        returns: { type: 'GObject', transfer: 'full' },
      });
      return { made: make().gtype.name, typesOfSecond: loadPlugin(b).types.length };
    },
    copiesOf(fixture('twin')),
  );
  expect(owners).toEqual({ made: 'TwinThing', typesOfSecond: 0 });
});

test('no name that libgobject registers on first use is left for a plugin to take', async () => {
  const folder = execSync('pkg-config --variable=libdir gobject-2.0', { encoding: 'utf8' }).trim();
  const library = `${folder}/libgobject-2.0.so.0`;
  const getters = `${execSync(`nm -D --defined-only ${library}`)}`.match(/\bg_\w+_get_type\b/g);
  expect(getters).toContain('g_signal_group_get_type');
  const late = await inChild(({ GModule, GType }, getters) => {
    const gobject = GModule.open('libgobject-2.0.so.0');
    return getters.filter((name) => {
      const before = GType.registrationSerial;
      gobject.func(name, { returns: 'GType' })();
      return GType.registrationSerial !== before;
    });
  }, getters);
  expect(late).toEqual([]);
});
