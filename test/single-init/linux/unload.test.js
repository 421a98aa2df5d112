const { inChild } = require('../../support/child');
const { fixture } = require('../../support/fixtures');

const shape = (...flags) => fixture('loader/shape', { flags });

test('a plugin that is linked with -z nodelete stays, and unload() says so', async () => {
  const outcome = await inChild(({ loadPlugin }, file) => {
    const { reason } = loadPlugin(file).unload();
    return { reason, isMapped: require('./test/support/libraries').isMapped(file) };
  }, shape('-Wl,-z,nodelete'));
  expect(outcome).toEqual({ reason: expect.stringMatching(/nodelete/), isMapped: true });
});
