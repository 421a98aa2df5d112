const { inChild } = require('../../support/child');

test('50 calls that block do not delay fs.readFile', async () => {
  // They block on a pipe that is written only once the file has been read.
  const result = await inChild(async ({ GModule }) => {
    const libc = GModule.open('libc.so.6');
    const ends = Buffer.alloc(8);
    libc.func('pipe', { params: ['buffer'], returns: 'gint' })(ends);
    const read = libc.func('read', { params: ['gint', 'buffer', 'gsize'], returns: 'gssize' });
    const calls = Array.from({ length: 50 }, () =>
      read.async(ends.readInt32LE(0), Buffer.alloc(1), 1),
    );
    const fs = require('node:fs');
    const { name } = JSON.parse(await fs.promises.readFile('package.json'));
    fs.writeSync(ends.readInt32LE(4), Buffer.alloc(50));
    return { name, finishedReads: (await Promise.all(calls)).filter((size) => size === 1n).length };
  });
  expect(result).toEqual({ name: 'gobject-host', finishedReads: 50 });
});
