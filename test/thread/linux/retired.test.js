const { inChild } = require('../../support/child');
const { fixture } = require('../../support/fixtures');

test('a plugin that still calls g_thread_init and g_type_init, and expects libgthread from its host, loads', async () => {
  const type = await inChild(
    ({ loadPlugin }, file) => loadPlugin(file).type('RetiredThing').create().gtype.name,
    fixture('retired'),
  );
  expect(type).toBe('RetiredThing');
});
