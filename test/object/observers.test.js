const { GType, spawnPlugin } = require('gobject-host');
const { recordSignals } = require('gobject-host/testing');
const { inChild } = require('../support/child');
const { sample } = require('../support/samples');
const { thrown } = require('../support/tools');

const Oracle = GType.registerStatic({
  name: 'ObserversOracle',
  signals: {
    ask: {
      params: ['gint'],
      returns: 'gint',
      accumulator: 'first',
      detailed: true,
      handler: (n) => n + 1,
    },
    told: {},
  },
});

test('an accumulator counts a handler that gives nothing, but not an observer', () => {
  const [watched, handled] = [Oracle.create(), Oracle.create()];
  const observer = jest.fn(() => 'ignored');
  watched.on('ask', observer, { observe: true });
  handled.on('ask', () => {});
  expect({ watched: watched.emit('ask', 6), handled: handled.emit('ask', 8) }).toEqual({
    watched: 7,
    handled: 0,
  });
  expect(observer.mock.calls).toEqual([[6]]);
  expect(observer.mock.contexts).toEqual([watched]);
});

test('recordSignals and waitFor leave the result alone', async () => {
  const oracle = Oracle.create();
  const [signals, asked] = [recordSignals(oracle), oracle.waitFor('ask')];
  expect(oracle.emit('ask', 1)).toBe(2);
  expect(await asked).toEqual([1]);
  expect(signals.emissions).toEqual([{ name: 'ask', params: [1] }]);
});

test('observers have details, and are removed as handlers are', () => {
  const oracle = Oracle.create();
  const heard = [];
  const hear = (name) => (n) => heard.push(`${name} ${n}`);
  const removed = hear('removed');
  oracle.on('ask::one', hear('detail'), { observe: true });
  oracle.once('ask', hear('once'), { observe: true });
  oracle.on('ask', removed, { observe: true }).off('ask', removed);
  oracle.on('told', hear('told'), { observe: true });
  oracle.emit('ask::two', 1);
  oracle.emit('ask::one', 2);
  oracle.emit('told');
  oracle.release();
  Oracle.create().emit('ask::one', 3);
  expect(heard).toEqual(['once 1', 'detail 2', 'told undefined']);
});

test('an observer that adds itself again runs once for each emission', async () => {
  const runs = await inChild(({ GType }) => {
    const signals = { ask: { returns: 'gint' } };
    const object = GType.registerStatic({ name: 'Asker', signals }).create();
    let runs = 0;
    const arm = () => object.once('ask', () => arm(runs++), { observe: true });
    arm().emit('ask');
    object.emit('ask');
    return runs;
  });
  expect(runs).toBe(2);
});

test.each(['after', 'observe'])('%s must be a boolean', (option) => {
  const listen = () => Oracle.create().on('ask', () => {}, { [option]: null });
  expect(thrown(listen).code).toBe('ERR_INVALID_VALUE');
});

test('an observer cannot run after the class handler', () => {
  const listen = () => Oracle.create().on('ask', () => {}, { observe: true, after: true });
  expect(thrown(listen).message).toContain('not both');
});

test('a thread that asks does not wait for an observer', async () => {
  const heard = await inChild(async ({ loadPlugin }, path) => {
    const plugin = loadPlugin(path);
    const thing = plugin.type('RoughThing').create();
    const asked = thing.waitFor('asked');
    plugin.module.func('rough_ask_and_join', { params: ['RoughThing'], returns: 'gint' })(thing);
    return asked;
  }, sample('rough'));
  expect(heard).toEqual([]);
});

test('a remote object takes observers', async () => {
  const remote = await spawnPlugin(sample('rough'));
  const thing = await remote.create('RoughThing');
  const observer = jest.fn(() => 42);
  expect(await thing.on('asked', observer, { observe: true }).emit('asked')).toBe(0);
  expect(observer).toHaveBeenCalledTimes(1);
  await remote.close();
});
