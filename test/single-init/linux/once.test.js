const fs = require('node:fs');
const path = require('node:path');
const { inChild } = require('../../support/child');
const { fixture, root } = require('../../support/fixtures');
const { stage } = require('../../support/libraries');
const { sample } = require('../../support/samples');

function installCopy() {
  const copy = stage({}).folder;
  const addon = require('node-gyp-build').path(root);
  for (const part of ['package.json', 'dist', path.relative(root, addon)]) {
    fs.cpSync(path.join(root, part), path.join(copy, part), { recursive: true });
  }
  return copy;
}

test("workers and copies that start together register GLib's own types once", async () => {
  const preload = [process.env.LD_PRELOAD, fixture('dawdler')].filter(Boolean).join(':');
  const versions = await inChild(
    (_, { folders, file }) => {
      const arrived = new Int32Array(new SharedArrayBuffer(4));
      // Not a worker of the tools, which would have loaded the package before the others arrive.
      const { Worker } = require('node:worker_threads');
      const main = `
        const { parentPort, workerData: { folder, file, arrived, count } } = require('node:worker_threads');
        Atomics.add(arrived, 0, 1);
        while (Atomics.load(arrived, 0) < count) Atomics.wait(arrived, 0, Atomics.load(arrived, 0), 1);
        parentPort.postMessage(require(folder).loadPlugin(file).type('RoughThing').create().emit('version'));`;
      const start = async (folder) => {
        const workerData = { folder, file, arrived, count: folders.length };
        const worker = new Worker(main, { eval: true, workerData });
        return (await require('node:events').once(worker, 'message'))[0];
      };
      return Promise.all(folders.map(start));
    },
    { folders: [root, root, installCopy(), installCopy()], file: sample('rough') },
    { env: { LD_PRELOAD: preload } },
  );
  expect(versions).toEqual([1, 1, 1, 1]);
});
