// `--library`, and correct plugins that must not fail.
const { execFileSync } = require('node:child_process');
const path = require('node:path');
const { compilePlugin } = require('gobject-host/testing');
const { fixture, root, scratchFolder } = require('../../support/fixtures');
const { command, commandJson, faulty } = require('../command');

const system = execFileSync('pkg-config', ['--variable=libdir', 'glib-2.0']).toString().trim();
const poppler = `${system}/libpoppler-glib.so.8`;

test('types refuses libpoppler, advises --library, and then declares its types', async () => {
  const refused = await command(['types', poppler]);
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('--library') });
  const { code, stdout } = await command(['types', '--library', poppler]);
  expect(stdout).toMatch(/export type PopplerDocument = [^]*export type PopplerPageLayout = /);
  expect(code).toBe(0);
});

test('a getter that is named like a type function gives no type and no error', async () => {
  const { plugins, code } = await commandJson(['check', '--library', fixture('check/plain')]);
  expect(plugins).toMatchObject([
    {
      convention: 'library',
      types: ['PlainNode'],
      checkedTypes: ['PlainNode'],
      findings: [
        { severity: 'warning', message: expect.stringMatching(/^plain_unchecked_get_type/) },
      ],
    },
  ]);
  expect(code).toBe(0);
});

test("check finds a library's bug, and says so of a file without types", async () => {
  const files = [fixture('check/plain', { flags: ['-DLEAKS'] }), faulty('NONE')];
  const { plugins } = await commandJson(['check', '--library', ...files]);
  expect(plugins.map(({ findings }) => findings.at(-1))).toMatchObject([
    { rule: 'not-finalized', severity: 'error', type: 'PlainNode' },
    { rule: 'load', message: expect.stringContaining('leave out --library') },
  ]);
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
