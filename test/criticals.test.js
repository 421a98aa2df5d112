const fs = require('node:fs');
const path = require('node:path');
const config = require('../jest.config');
const { runNode, runScript } = require('./support/child');
const { root, scratchFolder } = require('./support/fixtures');
const { sample } = require('./support/samples');
const { abortEnding } = require('./support/system');

test("an unexpected critical fails its test in Jest's own process", async () => {
  const folder = scratchFolder();
  fs.writeFileSync(
    path.join(folder, 'a.test.js'),
    `const { loadPlugin } = require('gobject-host');
    const { captureLogs } = require('gobject-host/testing');
    const complain = loadPlugin(${JSON.stringify(sample('rough'))}).module.func('rough_complain');
    test('here', () => complain());
    test('quiet', () => {});
    test('on another thread', () => complain.async());
    test('captured', () => {
      const logs = captureLogs();
      complain();
      logs[Symbol.dispose]();
    });`,
  );
  const ours = JSON.stringify({ ...config, rootDir: root, roots: [folder] });
  const jest = [require.resolve('jest/bin/jest'), '--json', '--config', ours];
  const { stdout } = await runNode(jest, { env: { G_DEBUG: '' } });
  const results = JSON.parse(stdout).testResults[0].assertionResults;
  expect(results.map(({ status }) => status)).toEqual(['failed', 'passed', 'failed', 'passed']);
  expect(results[0].failureMessages[0]).toContain('rough complains');
});

test('and ends a child', async () => {
  const { signal, code } = await runScript(
    ({ loadPlugin }, file) => loadPlugin(file).module.func('rough_complain')(),
    sample('rough'),
  );
  expect(String(signal ?? code)).toMatch(abortEnding);
});
