const fs = require('node:fs');
const path = require('node:path');
const { GObject, loadPlugin } = require('gobject-host');
const testing = require('gobject-host/testing');
const { inChild, runNode } = require('../support/child');
const { fixture, scratchFolder } = require('../support/fixtures');
const { sample } = require('../support/samples');

const { assertFinalized, captureLogs, matchers, recordSignals, watchFinalization } = testing;
expect.extend(matchers);

const counters = loadPlugin(sample('counter'));
const Counter = counters.type('DemoCounter');
const Bag = loadPlugin(fixture('values')).type('ValuesBag');
const complain = loadPlugin(sample('rough')).module.func('rough_complain');

test('captureLogs and toHaveLogged', () => {
  const logs = captureLogs();
  expect(logs).not.toHaveLogged();
  complain();
  expect(logs.messages).toEqual([{ domain: null, level: 'critical', message: 'rough complains' }]);
  for (const expected of ['compl', /^rough/g, { level: 'critical', domain: null }]) {
    expect(logs).toHaveLogged(expected);
  }
  for (const other of ['smooth', /^compl/, { level: 'warning' }, { domain: 'GLib' }]) {
    expect(() => expect(logs).toHaveLogged(other)).toThrow(/Expected a log[^]*rough complains/);
  }
  expect(() => expect(logs).not.toHaveLogged()).toThrow('Expected no log message');
  expect(() => expect(logs).not.toHaveLogged({ level: 'critcal' })).toThrow("'critical'");
  complain();
  logs.clear();
  logs[Symbol.dispose]();
  logs.stop();
  expect(logs.messages).toEqual([]);
});

test('recordSignals and toHaveEmitted', () => {
  const counter = Counter.create();
  const [all, changes] = [recordSignals(counter), recordSignals(counter, 'changed')];
  expect(counter.emit('bump')).toBe(1);
  counter.step = 4;
  expect(all.emissions.map(({ name }) => name)).toEqual(['bump', 'changed', 'notify']);
  expect(changes).toHaveEmitted('changed');
  expect(changes).toHaveEmitted('changed', 1);
  expect(() => expect(changes).toHaveEmitted('changed', 2)).toThrow(
    /with \[ 2 \][^]*changed \[ 1 \]/,
  );
  expect(() => expect(changes).not.toHaveEmitted('bump')).toThrow('a recorded signal');
  changes.clear();
  changes.stop();
  all[Symbol.dispose]();
  counter.emit('bump');
  expect(changes).not.toHaveEmitted('changed');
  expect(() => recordSignals(counter, 'changed', 'nonsense')).toThrow("no signal 'nonsense'");
  expect(counter.listenerCount('changed')).toBe(0);
  expect(() => recordSignals({})).toThrow('expected a GObject');
});

test('toHaveEmitted tells one object from another', () => {
  const [bag, other] = [Bag.create(), Bag.create()];
  const signals = recordSignals(bag, 'echo-a-object');
  bag.emit('echo-a-object', other);
  expect(signals).toHaveEmitted('echo-a-object', other);
  expect(signals).not.toHaveEmitted('echo-a-object', bag);
});

test('watchFinalization and toBeFinalized', () => {
  const counter = Counter.create();
  const [watch, second] = [watchFinalization(counter), watchFinalization(counter)];
  const token = counter.share();
  counter.release();
  expect(() => expect(watch).toBeFinalized()).toThrow('DemoCounter was not finalised');
  GObject.adopt(token).release();
  expect(watch).toBeFinalized();
  expect(() => expect(second).not.toBeFinalized()).toThrow('was finalised');
  expect(() => expect(counter).toBeFinalized()).toThrow('watchFinalization');
  expect(() => watchFinalization(counter)).toThrow('released');
});

test('assertFinalized waits for the main loop and for the collector', async () => {
  const counter = Counter.create();
  counters.module.func('demo_counter_bump_later', { params: ['DemoCounter', 'guint'] })(
    counter,
    20,
  );
  await assertFinalized(counter, { timeout: 60_000 });
  const watch = watchFinalization(Counter.create());
  await assertFinalized(watch, { timeout: 60_000 });
  expect(watch.stage).toBe('finalized');
});

test.each([
  ['LEAK', 'still holds a reference'],
  ['FINALIZE_CHAIN', 'does not chain up'],
])('assertFinalized rejects for the fault %s', async (fault, words) => {
  const file = fixture('faulty', { flags: [`-DFAULT_${fault}`, `-DNAME="${fault}"`] });
  // In a child, so that the leak checker can tell this intended leak from all others.
  const error = await inChild(
    (host, { file, fault }, { rejection }) => {
      const object = host.loadPlugin(file).type(fault).create();
      return rejection(require('gobject-host/testing').assertFinalized(object, { timeout: 2 }));
    },
    { file, fault },
  );
  expect(error.message).toContain(words);
});

test('the helpers work under node:test, imported as a module', async () => {
  const file = path.join(scratchFolder(), 'rough.test.mjs');
  fs.writeFileSync(
    file,
    `import assert from 'node:assert/strict';
    import { test } from 'node:test';
    import { loadPlugin } from 'gobject-host';
    import { assertFinalized, captureLogs, recordSignals } from 'gobject-host/testing';
    const plugin = loadPlugin(${JSON.stringify(sample('rough'))});
    test('passes', async () => {
      const [logs, thing] = [captureLogs(), plugin.type('RoughThing').create()];
      const signals = recordSignals(thing);
      plugin.module.func('rough_complain')();
      thing.emit('told');
      assert.equal(logs.messages[0].level, 'critical');
      assert.deepEqual(signals.emissions, [{ name: 'told', params: [] }]);
      await assertFinalized(thing);
    });
    test('fails', async () => {
      const thing = plugin.type('RoughThing').create();
      thing.share();
      await assertFinalized(thing, { timeout: 0 });
    });`,
  );
  const { code, stdout } = await runNode(['--test-reporter=tap', file], { env: { G_DEBUG: '' } });
  expect(code).toBe(1);
  expect(stdout).toMatch(/^ok 1 - passes[^]*^not ok 2 - fails[^]*RoughThing was not finalised/m);
});
