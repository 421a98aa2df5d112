const { inChild, nodeHeaderFlags } = require('../../support/child');
const { fixture } = require('../../support/fixtures');
const { sample } = require('../../support/samples');

const files = {
  counter: sample('counter'),
  sources: fixture('sources'),
};

/** Text of a script that gets the sources of the fixture as functions that return promises. */
const withSources = (script) => `(host, files, tools) => {
  const module = host.GModule.open(files.sources);
  const ready = { callback: { returns: 'gboolean' }, scope: 'async' };
  const fired = (name, params = [], returns) => (...args) => new Promise((resolve) => {
    const hold = host.mainLoop.hold();
    const attach = module.func('sources_' + name, { params: [...params, ready], returns });
    fired.result = attach(...args, () => (hold.release(), resolve(name), false));
  });
  return (${script})({ ...tools, host, files, module, fired, after: fired('after', ['guint']) });
}`;

test.each([
  ['on the main thread', (script) => script],
  ['in a worker', (script) => `(host, files, tools) => tools.inWorker(${script}, files)`],
  [
    'in a worker while the main thread drives',
    (script) => `(host, files, tools) => (host.mainLoop, tools.inWorker(${script}, files))`,
  ],
])('a source that watches a pipe fires %s', async (_, place) => {
  const script = withSources(async ({ fired, sleep }) => {
    const readable = fired('watch_pipe', [], 'gint')();
    // Nothing may happen during this time, so that the poll is asleep when the byte comes.
    await sleep(20);
    await require('node:util').promisify(require('node:fs').write)(fired.result, 'x');
    return readable;
  });
  expect(await inChild(place(script), { sources: fixture('linux/pipe-sources') })).toBe(
    'watch_pipe',
  );
});

test('we stand aside for another loop, and return when it stops', async () => {
  const foreign = fixture('foreign-loop', { flags: nodeHeaderFlags });
  const result = await inChild(
    withSources(async ({ host, files, after, until }) => {
      process.dlopen({ exports: {} }, files.foreign);
      const foreign = host.GModule.open(files.foreign);
      const isIterating = foreign.func('foreign_is_iterating', { returns: 'gboolean' });

      await until(() => !host.mainLoop.isDriving);
      // What follows the await is a microtask, so it has run before the other loop has moved on.
      await after(5);
      const aside = { inForeignLoop: isIterating(), isDriving: host.mainLoop.isDriving };
      foreign.func('foreign_stop')();
      await until(() => !isIterating());
      await after(5);
      return {
        aside,
        afterwards: { inForeignLoop: isIterating(), isDriving: host.mainLoop.isDriving },
      };
    }),
    { ...files, foreign },
  );
  expect(result).toEqual({
    aside: { inForeignLoop: true, isDriving: false },
    afterwards: { inForeignLoop: false, isDriving: true },
  });
});
