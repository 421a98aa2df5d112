// `check` over plugins that we did not write.
const { execFileSync } = require('node:child_process');
const path = require('node:path');
const { runScript } = require('../support/child');
const { fixture, libraryName } = require('../support/fixtures');
const system = require('../support/system');
const { commandJson } = require('./command');

const variable = (name, of) =>
  execFileSync('pkg-config', [`--variable=${name}`, of], { encoding: 'utf8' }).trim();

const check = (file) => commandJson(['check', file, '--timeout', '60000']);

test("each error in GStreamer's core elements also happens in plain C", async () => {
  const file = path.join(variable('pluginsdir', 'gstreamer-1.0'), libraryName('gstcoreelements'));
  const [{ checkedTypes, findings }] = (await check(file)).plugins;
  expect(checkedTypes).toEqual(expect.arrayContaining(['GstQueue', 'GstFakeSink', 'GstTee']));
  expect(findings).toContainEqual(
    expect.objectContaining({ rule: 'static-type', severity: 'note' }),
  );
  const inherited = findings.filter(({ property }) => property === 'render-delay');
  expect(inherited.filter(({ severity }) => severity !== 'warning')).toEqual([]);

  for (const { type, property, message } of findings.filter((it) => it.severity === 'error')) {
    expect(message).toContain('setting it to NULL');
    const { code, signal } = await runScript(
      (host, { file, helper, type, property }) => {
        host.loadPlugin(file);
        const params = ['gchararray', 'gchararray'];
        host.GModule.open(helper).func('set_string_to_null', { params })(type, property);
      },
      { file, helper: fixture('set-on-element'), type, property },
    );
    expect(String(signal ?? code)).toMatch(system.crashEnding);
  }
});
