const assert = require('node:assert/strict');

module.exports = async function mainJob({ loadPlugin }) {
  const plugin = loadPlugin('./libcounter.so');
  const counter = plugin.type('DemoCounter').create({ step: 2 });
  const seen = [];
  counter.on('changed', (value) => seen.push(value));
  counter.emit('bump');
  assert.deepEqual(seen, [2]);
  assert.throws(() => (counter.step = 2 ** 40), { code: 'ERR_INVALID_VALUE' });

  const signature = { params: ['DemoCounter', 'gint'], returns: 'gint' };
  const add = plugin.module.func('demo_counter_add', signature);
  assert.equal(add(counter, 40), 42);
  assert.equal(await add.async(counter, 1), 43);
  assert.equal(counter.value, 43);
};
