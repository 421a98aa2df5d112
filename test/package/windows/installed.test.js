// The package as npm installs it: its files in an application's node_modules, and its install step.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const manifest = require('../../../package.json');
const { runNode } = require('../../support/child');
const { addonFile, root, scratchFolder } = require('../../support/fixtures');
const { sample } = require('../../support/samples');
const { glib, pathWith } = require('../../windows/support');

/** The options of runNode for a new application, and the folder of its copy of the package. */
function install(...parts) {
  const [staged, cwd] = [scratchFolder(), path.join(scratchFolder(), 'Größe Ω 数')];
  const inner = path.join('node_modules', manifest.name);
  for (const part of ['package.json', 'dist', 'scripts/install.js', ...parts]) {
    fs.cpSync(path.join(root, part), path.join(staged, inner, part), { recursive: true });
  }
  fs.writeFileSync(path.join(staged, 'package.json'), '{}');
  // Node 22's cpSync() garbles such a name when it copies a folder.
  fs.renameSync(staged, cwd);
  return { cwd, copy: path.join(cwd, inner), env: { PREBUILDS_ONLY: '' } };
}

const installStep = ({ copy, env }) =>
  runNode(manifest.scripts.install.split(' ').slice(1), {
    cwd: copy,
    env: { ...env, PATH: pathWith() },
  });

test('it installs with no shell and no GLib, and then runs a plugin from its prebuild', async () => {
  const application = install('prebuilds/win32-x64');
  expect(await installStep(application)).toMatchObject({ code: 0, stderr: '' });
  const script = `
    const host = require('gobject-host');
    const count = host.loadPlugin(process.argv[1]).type('DemoCounter').create().emit('bump');
    const addons = Object.keys(require.cache).filter((it) => it.endsWith('.node'));
    host.spawnPlugin(process.argv[1]).then(async (remote) => {
      const remoteCount = await (await remote.create('DemoCounter')).emit('bump');
      console.log(JSON.stringify({ count, remoteCount, addons }));
    });`;
  const { stdout } = await runNode(['-e', script, sample('counter')], application);
  const addons = [path.join(application.copy, addonFile())];
  expect(JSON.parse(stdout)).toEqual({ count: 1, remoteCount: 1, addons });
});

test('without the prebuild, the install step and require() say what is missing', async () => {
  const application = install();
  const refusal = { code: 1, stderr: expect.stringMatching(/win32-x64.*docs\/windows\.md/) };
  expect(await installStep(application)).toMatchObject(refusal);
  expect(await runNode(['-e', "require('gobject-host')"], application)).toMatchObject(refusal);
});

test('without GStreamer, the error names its DLL and says where to get it', async () => {
  const script = "require('gobject-host/gstreamer').parseLaunch('fakesink')";
  const { stderr } = await runNode(['-e', script], { env: { PATH: pathWith(glib.msvc.folder) } });
  expect(stderr).toMatch(/needs gstreamer-1\.0-0\.dll or .*gstreamer\.freedesktop\.org/);
});

test('the addon uses Node-API and nothing else of Node, and imports only from Windows', () => {
  const addon = path.join(root, addonFile());
  const headers = execFileSync('objdump', ['-p', addon], { encoding: 'utf8', maxBuffer: Infinity });
  const imported = [...headers.matchAll(/DLL Name: (.*)/g)].map(([, name]) => name.toLowerCase());
  expect(imported.sort()).toEqual(['kernel32.dll', 'msvcrt.dll']);
  // The table of what is looked up at run time has these names.
  const names = fs.readFileSync(addon, 'latin1').match(/(?<=\0)(napi|uv)_\w+(?=\0)/g);
  expect(names).toContain('napi_create_threadsafe_function');
  expect(names.filter((name) => name.startsWith('uv_'))).toEqual([]);
});
