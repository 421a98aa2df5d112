const { inChild } = require('../../support/child');
const { fixture } = require('../../support/fixtures');

async function fireEach({ GModule, mainLoop }, { file, kinds }, { sleep }) {
  const module = GModule.open(file);
  const params = [{ callback: { returns: 'gboolean' }, scope: 'async' }];
  const hold = mainLoop.hold();
  const fired = [];
  for (const kind of kinds) {
    const dispatched = new Promise((resolve) =>
      module.func(`watch_${kind}`, { params })(() => (resolve(kind), false)),
    );
    // Nothing may happen during this time, so that the poll is asleep when the object is signalled.
    await sleep(50);
    module.func('fire')();
    fired.push(await dispatched);
  }
  hold.release();
  return fired;
}

test.each([
  ['on the main thread', fireEach],
  ['in a worker', `(host, input, tools) => tools.inWorker(${fireEach}, input)`],
])("a source that waits for one of Windows' objects fires %s", async (_, script) => {
  const kinds = ['manual_event', 'automatic_event', 'semaphore', 'messages'];
  expect(await inChild(script, { file: fixture('windows/handle-sources'), kinds })).toEqual(kinds);
});
