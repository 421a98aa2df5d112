// The process ends, although an exit handler of C joins a thread that waits for JavaScript.
const fs = require('node:fs');
const path = require('node:path');
const { runNode } = require('../support/child');
const { fixture, scratchFolder } = require('../support/fixtures');

const text = JSON.stringify;
const load = `
  const host = require(${text(require.resolve('gobject-host'))});
  const exiting = host.GModule.open(${text(fixture('loop/exiting'))});
  const thing = host.loadPlugin(${text(fixture('loop/waiting'))}).type('WaitingThing').create();
  thing.on('asked', () => 1);`;
const ask = `${load} exiting.func('exiting_ask', { params: ['GObject'] })(thing);`;
const exitEarly = `process.on('exit', () => process.exit(7));`;

// The worker is inside a call that asks the main thread, which joins the worker as it exits.
const askFromWorker = `${load}
  const { Worker } = require('node:worker_threads');
  const asking = new Int32Array(new SharedArrayBuffer(4));
  const main = \`
    const { token, asking } = require('node:worker_threads').workerData;
    const thing = require('gobject-host').GObject.adopt(token);
    Atomics.store(asking, 0, 1);
    for (;;) thing.emit('asked');\`;
  new Worker(main, { eval: true, workerData: { token: thing.share(), asking } });
  while (Atomics.load(asking, 0) === 0) Atomics.wait(asking, 0, 0, 20);`;

test.each([
  ['process.exit()', `${ask} process.exit(7);`],
  ['the end of the script', `${load} setImmediate(() => { ${ask} }); process.exitCode = 7;`],
  ["an earlier 'exit' listener", `${exitEarly} ${ask} process.exit(1);`],
  ["process.exit() with no 'exit' listeners", `${ask} process.removeAllListeners('exit').exit(7);`],
  ["C's exit()", `${ask} exiting.func('exiting_now')();`],
  ["C's exit() in a source", `${load} host.mainLoop.hold(); exiting.func('exiting_in_source')();`],
  ['an earlier listener, while a worker asks', `${exitEarly} ${askFromWorker} process.exit(1);`],
])('by %s', async (_, script) => {
  expect(await runNode(['-e', script])).toMatchObject({ code: 7, signal: null, stderr: '' });
});

test('by jest --forceExit', async () => {
  const folder = scratchFolder();
  fs.writeFileSync(path.join(folder, 'a.test.js'), `test('asks', () => { ${ask} });`);
  const config = text({ rootDir: folder, transform: {} });
  const args = [require.resolve('jest/bin/jest'), '-i', '--forceExit', '--config', config];
  expect(await runNode(args)).toMatchObject({ code: 0, stderr: expect.stringMatching('1 passed') });
});
