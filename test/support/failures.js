// Loads files that must fail.
const { inChild } = require('./child');
const { sample } = require('./samples');

/** What each file fails with, which must be the same every time and leave the loader working. */
async function failuresOf(files) {
  const { failures, again, next } = await inChild(
    async ({ loadPlugin, loadPluginAsync }, { files, counter }, { thrown, rejection }) => ({
      failures: files.map((file) => thrown(() => loadPlugin(file))),
      again: await Promise.all(files.map((file) => rejection(loadPluginAsync(file)))),
      next: loadPlugin(counter).type('DemoCounter').create().emit('bump'),
    }),
    { files, counter: sample('counter') },
  );
  expect([again, next]).toEqual([failures, 1]);
  return failures;
}

/** Each case is a file, the code of its error and a pattern for the message. */
async function expectFailures(cases) {
  expect(await failuresOf(cases.map(([file]) => file))).toEqual(
    cases.map(([, code, message]) => ({
      name: 'HostError',
      code,
      message: expect.stringMatching(message),
    })),
  );
}

module.exports = { expectFailures };
