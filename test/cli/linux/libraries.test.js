// `--library`, and correct plugins that must not fail.
const { execFileSync } = require('node:child_process');
const path = require('node:path');
const { compilePlugin } = require('gobject-host/testing');
const { root, scratchFolder } = require('../../support/fixtures');
const { command, commandJson } = require('../command');

const system = execFileSync('pkg-config', ['--variable=libdir', 'glib-2.0']).toString().trim();
const poppler = `${system}/libpoppler-glib.so.8`;

test('types refuses libpoppler, advises --library, and then declares its types', async () => {
  const refused = await command(['types', poppler]);
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('--library') });
  const { code, stdout } = await command(['types', '--library', poppler]);
  expect(stdout).toMatch(/export type PopplerDocument = [^]*export type PopplerPageLayout = /);
  expect(code).toBe(0);
});

test('a Vala plugin with an interface passes, and gets no advice that it cannot follow', async () => {
  const folder = scratchFolder();
  execFileSync('valac', ['-C', '-d', folder, 'zoo.vala'], {
    cwd: path.join(root, 'test', 'fixtures', 'check'),
  });
  const library = compilePlugin(path.join(folder, 'zoo.c'), {
    flags: ['-w'],
    cacheDirectory: folder,
  });
  const { plugins, errors, warnings } = await commandJson(['check', '--leaks', library]);
  expect({ errors, warnings, types: plugins[0].checkedTypes }).toEqual({
    errors: 0,
    warnings: 0,
    types: ['Dog'],
  });
  expect(plugins[0].findings).toMatchObject([
    {
      rule: 'static-type',
      severity: 'note',
      fix: expect.stringContaining('cannot register a boxed'),
    },
  ]);
});

test("glib-networking's modules pass", async () => {
  // These modules would otherwise look for a message bus.
  const env = { DBUS_SESSION_BUS_ADDRESS: 'disabled:', DBUS_SYSTEM_BUS_ADDRESS: 'disabled:' };
  for (const name of ['libgiognutls.so', 'libgiognomeproxy.so']) {
    const { errors, plugins } = await commandJson(
      ['check', `${system}/gio/modules/${name}`, '--timeout', '60000'],
      { env },
    );
    expect({
      errors,
      convention: plugins[0].convention,
      checkedTypes: plugins[0].checkedTypes.length,
    }).toEqual({ errors: 0, convention: 'gio', checkedTypes: 1 });
  }
});
