// A handler's unused arguments are not converted. Every argument that it can see must still arrive.
const { GType } = require('gobject-host');

const Source = GType.registerStatic({
  name: 'ArgumentSource',
  signals: { pair: { params: ['gint', 'gchararray'] } },
});

let seen;
const both = (first, second) => (seen = [first, second]);

test.each(
  Object.entries({
    'named parameters': both,
    'a rest parameter': (first, ...rest) => both(first, rest[0]),
    'a default value': (first, second = 'missing') => both(first, second),
    'a pattern': (first, { length }) => both(first, length === 3 && 'two'),
    'a comment': (first /* ) */, second) => both(first, second),
    'the arguments object': function () {
      both(...arguments);
    },
    'a bound function': both.bind(null),
    'a proxy': new Proxy(() => {}, { apply: (_, __, args) => both(...args) }),
    'a wrong length': Object.defineProperty((a, b) => both(a, b), 'length', { value: 0 }),
    'a mock': jest.fn(both),
  }),
)('a handler gets its arguments through %s', (_, handler) => {
  seen = undefined;
  Source.create().on('pair', handler).emit('pair', 1, 'two');
  expect(seen).toEqual([1, 'two']);
});
