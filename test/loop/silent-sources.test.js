const { inChild } = require('../support/child');
const { fixture } = require('../support/fixtures');

const path = fixture('sources');

// Many calls that change nothing make the driver pause between its turns.
test('a source that a call makes ready without a wake-up fires, however many calls came before', async () => {
  const counts = [0, 1, 10, 100, 1000, 1001, 1002, 1003];
  const script = async ({ GModule, mainLoop }, { path, counts }) => {
    const module = GModule.open(path);
    const ready = { callback: { returns: 'gboolean' }, scope: 'async' };
    const whenFlagged = module.func('sources_when_flagged', { params: [ready] });
    const setFlag = module.func('sources_set_flag', { params: ['gboolean'] });
    const hold = mainLoop.hold();
    const firedAfter = [];
    for (const count of counts) {
      const fired = new Promise((resolve) => whenFlagged(() => (resolve(count), false)));
      for (let call = 0; call < count; call++) {
        setFlag(false);
        await new Promise(setImmediate);
      }
      setFlag(true);
      firedAfter.push(await fired);
    }
    hold.release();
    return firedAfter;
  };
  expect(await inChild(script, { path, counts })).toEqual(counts);
});
