const { runNode } = require('./support/child');

// Each file there uses the package rightly, and marks each wrong use with @ts-expect-error.
test('test/types compiles', async () => {
  const run = await runNode([require.resolve('typescript/bin/tsc'), '-p', 'test/types'], {
    timeout: 110_000,
  });
  expect({ code: run.code, output: run.stdout }).toEqual({ code: 0, output: '' });
});
