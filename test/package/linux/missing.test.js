// What a user is told when the system lacks something, at run time and at install time.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { runNode } = require('../../support/child');
const { root, scratchFolder } = require('../../support/fixtures');

const addon = require('node-gyp-build').path(root);

/** Requires a copy of the package, whose addon asks for `to` wherever ours asks for `from`. */
async function failureOfCopy(from, to) {
  const copy = scratchFolder();
  fs.cpSync(path.join(root, 'dist'), path.join(copy, 'dist'), { recursive: true });
  if (from) {
    const bytes = fs.readFileSync(addon, 'latin1').replaceAll(`${from}\0`, `${to}\0`);
    const folder = path.join(copy, 'prebuilds', `linux-${process.arch}`);
    fs.mkdirSync(folder, { recursive: true });
    fs.writeFileSync(path.join(folder, 'addon.node'), bytes, 'latin1');
  }
  const script = `try { require('./dist') } catch ({ code, message }) { console.log(code, message) }`;
  return (await runNode(['-e', script], { cwd: copy })).stdout;
}

describe('loading', () => {
  test.each([
    ['libgobject-2.0.so.0', 'libgobject-2.0.so.X', /DEPENDENCY .*apt-get install libglib2\.0-0 /],
    ['libffi.so.8', 'libffi.so.X', /DEPENDENCY .*libffi\.so\.X.*apt-get install libffi8 /],
    ['g_module_open_full', 'g_module_open_XXXX', /SYMBOL .*GLib 2\.70 or later.*open_XXXX/],
    ['GLIBCXX_3.4.21', 'GLIBCXX_9.9.99', /DEPENDENCY .*GLIBCXX_9\.9\.99.*node-gyp rebuild/],
  ])('without %s', async (from, to, advice) => {
    expect(await failureOfCopy(from, to)).toMatch(advice);
  });

  test('without an addon', async () => {
    expect(await failureOfCopy()).toMatch(/^ERR_INVALID_STATE .*install script.*node-gyp rebuild/);
  });
});

describe('compiling', () => {
  const run = (command, args, { env, input } = {}) =>
    spawnSync(command, args, {
      cwd: root,
      env: { ...process.env, ...env },
      input,
      encoding: 'utf8',
    });
  const flags = (env) => run('/bin/sh', ['scripts/system-flags.sh', '--cflags'], { env });

  function systemWith(version, names) {
    const folder = scratchFolder();
    for (const name of names) {
      const text = `Name: ${name}\nDescription: ${name}\nVersion: ${version}\n`;
      fs.writeFileSync(path.join(folder, `${name}.pc`), text);
    }
    return { PKG_CONFIG_LIBDIR: folder, PKG_CONFIG_PATH: '' };
  }
  const glib = ['gobject-2.0', 'gmodule-2.0', 'gthread-2.0'];

  test.each([
    ['does not find gobject-2.0', () => systemWith('3.4', ['libffi'])],
    ['does not find libffi', () => systemWith('2.74.0', glib)],
    ['has GLib 2.68.4', () => systemWith('2.68.4', [...glib, 'libffi'])],
    ['no absent-pkg-config', () => ({ PKG_CONFIG: 'absent-pkg-config' })],
    ['no compiler named absent-c++', () => ({ CXX: 'absent-c++ -O2' })],
  ])('says what to install: %s', (cause, system) => {
    const { status, stderr } = flags(system());
    expect(status).toBe(1);
    expect(stderr).toContain(cause);
    expect(stderr).toContain('apt-get install g++ make pkgconf libglib2.0-dev libffi-dev');
  });

  test.each(['make', 'Python'])(
    'the install script names the packages if %s is missing',
    (tool) => {
      const PATH = scratchFolder();
      const others = ['sh', 'cat', 'pkg-config', 'c++', tool === 'make' ? 'python3' : 'make'];
      for (const name of others) {
        const file = run('/bin/sh', ['-c', `command -v ${name}`]).stdout.trim();
        fs.symlinkSync(file, path.join(PATH, name));
      }
      const env = { PATH, npm_config_build_from_source: 'true' };
      const { status, stderr } = spawnSync('/bin/sh', ['scripts/install.sh'], { cwd: root, env });
      expect(status).toBe(1);
      expect(`${stderr}`).toMatch(new RegExp(`there is no ${tool}[^]*apt-get install .* python3`));
    },
  );

  test('takes GLib 2.70, and refuses a call to anything newer', () => {
    expect(flags(systemWith('2.70.0', [...glib, 'libffi'])).status).toBe(0);
    const args = ['-xc', '-', '-Werror', '-fsyntax-only', ...flags().stdout.trim().split(/\s+/)];
    const compile = (call) =>
      run('cc', args, { input: `#include <gmodule.h>\nvoid *f(void) { return ${call}; }` });
    expect(compile('g_module_open_full(0, 0, 0)').status).toBe(0);
    expect(compile('g_main_context_new_with_flags(0)').stderr).toContain('before 2.72');
  });
});
