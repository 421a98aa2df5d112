// Jest runs this before each file. A GLib critical in Jest's own process, on any thread, fails the
// test during which it is logged, unless captureLogs() or another subscriber has taken it.
const { nodeHeaderFlags } = require('./child');
const { fixture } = require('./fixtures');

const flags = [...nodeHeaderFlags, '-Wl,-z,nodelete'];
const watcher = { exports: {} };
process.dlopen(watcher, fixture('criticals', { flags }));

function refuseCriticals() {
  const text = watcher.exports();
  if (text !== '') throw new Error(`GLib logged a critical that no test expected:${text}`);
}

afterEach(refuseCriticals);
afterAll(refuseCriticals);
