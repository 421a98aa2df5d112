const events = require('node:events');
const { loadPlugin } = require('gobject-host');
const { inChild } = require('../support/child');
const { sample } = require('../support/samples');
const { plugin, newBag, kinds, expectSameValue, failure } = require('../support/values');

const counterPlugin = loadPlugin(sample('counter'));
const Counter = counterPlugin.type('DemoCounter');
const add = counterPlugin.module.func('demo_counter_add', {
  params: ['DemoCounter', 'gint'],
  returns: 'gint',
});

test.each(kinds.filter(({ property }) => property))(
  'a signal carries and returns $type',
  ({ property, fitting, bad }) => {
    const name = `echo-${property}`;
    const handler = jest.fn((value) => value);
    const bag = newBag().on(name, handler);
    for (const [given, expected] of fitting) {
      expectSameValue(bag.emit(name, given), expected);
      expectSameValue(handler.mock.lastCall[0], expected);
    }
    for (const value of bad)
      expect(() => bag.emit(name, value)).toThrow(failure('ERR_INVALID_VALUE'));
    expect(handler).toHaveBeenCalledTimes(fitting.length);
  },
);

test('a handler gets the parameters, and the object as this', () => {
  const counter = Counter.create({ step: 2 });
  const handler = jest.fn();
  expect(counter.on('changed', handler).emit('bump')).toBe(2);
  expect(handler.mock.calls).toEqual([[2]]);
  expect(handler.mock.contexts[0]).toBe(counter);
});

test('once, off, after and listenerCount', () => {
  const counter = Counter.create();
  const log = [];
  const always = (value) => log.push(`always ${value}`);
  const never = () => log.push('never');
  counter.on('changed', () => log.push('after'), { after: true });
  counter
    .on('changed', always)
    .once('changed', () => log.push('once'))
    .once('changed', never);
  counter.off('changed', never).emit('bump');
  expect(counter.listenerCount('changed')).toBe(2);
  counter.off('changed', always).off('changed', always).emit('bump');
  expect(log).toEqual(['always 1', 'once', 'after', 'after']);
});

test('a signal with several parameters', () => {
  const handler = jest.fn();
  newBag().on('triple', handler).emit('triple', 1, 'two', -5);
  expect(handler.mock.calls).toEqual([[1, 'two', 'sky-blue']]);
});

test('details select handlers', () => {
  const log = [];
  const bag = newBag()
    .on('said::loud', (text) => log.push(`loud ${text}`))
    .on('said', (text) => log.push(text));
  bag.emit('said::loud', 'a');
  bag.emit('said::soft', 'b');
  expect(log).toEqual(['loud a', 'a', 'b']);
  expect(() => bag.emit('disposing::x')).toThrow(failure('ERR_INVALID_VALUE', 'without a detail'));
});

test("an interface's signal works", () => {
  const handler = jest.fn();
  plugin.type('ValuesPouch').create().on('renamed', handler).emit('renamed');
  expect(handler).toHaveBeenCalledTimes(1);
});

test('a wrong name, count, handler or result is refused', () => {
  const counter = Counter.create();
  expect(() => counter.on('chnaged', () => {})).toThrow(failure('ERR_NO_SUCH_MEMBER', "'changed'"));
  expect(() => counter.emit('changed')).toThrow(failure('ERR_INVALID_VALUE', '1 argument'));
  expect(() => counter.on('changed', 5)).toThrow(failure('ERR_INVALID_VALUE', 'a function'));
  expect(() =>
    newBag()
      .on('echo-a-int', () => 'x')
      .emit('echo-a-int', 1),
  ).toThrow(failure('ERR_INVALID_VALUE', 'result'));
});

describe('an exception in a handler', () => {
  test.each([new Error('boom'), 'text', null, undefined])(
    'reaches the caller after C has finished: %p',
    (thrown) => {
      const later = jest.fn();
      const counter = Counter.create()
        .on('changed', () => {
          throw thrown;
        })
        .on('changed', later);
      const caught = [];
      for (const action of [() => add(counter, 1), () => counter.emit('bump')]) {
        try {
          action();
        } catch (error) {
          caught.push(error);
        }
      }
      expect(caught).toStrictEqual([thrown, thrown]);
      expect(later.mock.calls).toEqual([[1], [2]]);
    },
  );

  test('is not lost when there are two', () => {
    const errors = [new Error('one'), new Error('two')];
    const counter = Counter.create();
    for (const error of errors)
      counter.on('notify', () => {
        throw error;
      });
    expect(() => (counter.value = 1)).toThrow(
      expect.objectContaining({ name: 'AggregateError', errors }),
    );
  });

  test("does not surface in a later handler's own calls", () => {
    const seen = [];
    const counter = Counter.create().on('changed', () => {
      throw new Error('boom');
    });
    counter.on('changed', () => seen.push(counter.value));
    expect(() => counter.emit('bump')).toThrow('boom');
    expect(seen).toEqual([1]);
  });

  test('ends endless recursion', async () => {
    const result = await inChild(({ loadPlugin }, path, { thrown }) => {
      const counter = loadPlugin(path).type('DemoCounter').create();
      counter.on('changed', () => counter.emit('bump'));
      return { error: thrown(() => counter.emit('bump')).name, wentDeep: counter.value > 10 };
    }, sample('counter'));
    expect(result).toEqual({ error: 'RangeError', wentDeep: true });
  });
});

describe('waiting', () => {
  test('waitFor gives the parameters', async () => {
    const counter = Counter.create();
    const next = counter.waitFor('changed');
    add(counter, 3);
    expect(await next).toStrictEqual([3]);
    expect(counter.listenerCount('changed')).toBe(0);
  });

  test('waitFor rejects on abort, release and a wrong name', async () => {
    const counter = Counter.create();
    await expect(
      counter.waitFor('changed', { signal: AbortSignal.timeout(1) }),
    ).rejects.toMatchObject({ name: 'TimeoutError' });
    await expect(counter.waitFor('changed', { signal: AbortSignal.abort('no') })).rejects.toBe(
      'no',
    );
    await expect(counter.waitFor('nothing')).rejects.toEqual(failure('ERR_NO_SUCH_MEMBER'));
    expect(counter.listenerCount('changed')).toBe(0);
    const next = counter.waitFor('changed');
    counter.release();
    await expect(next).rejects.toEqual(failure('ERR_INVALID_STATE', 'released'));
  });

  test('events.once and events.on work', async () => {
    const counter = Counter.create();
    const first = events.once(counter, 'changed');
    const all = events.on(counter, 'changed');
    add(counter, 1);
    add(counter, 1);
    expect(await first).toEqual([1]);
    expect([(await all.next()).value, (await all.next()).value]).toEqual([[1], [2]]);
    await all.return();
    expect(counter.listenerCount('changed')).toBe(0);
  });
});
