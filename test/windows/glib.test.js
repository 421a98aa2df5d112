// One prebuild finds the user's GLib under either name, and loads in a program of any name.
const fs = require('node:fs');
const path = require('node:path');
const { spawnSync } = require('node:child_process');
const { inChild } = require('../support/child');
const { root, scratchFolder } = require('../support/fixtures');
const { sample } = require('../support/samples');
const { glib, msvcDll, msvcObject, pathWith } = require('./support');

const { mingw, msvc } = glib;
const gobjectOf = ({ prefix, folder }) => path.join(folder, `${prefix}gobject-2.0-0.dll`);
const counterFor = (build) => msvcDll('counter', [msvcObject('counter')], { build });

/** The GObject DLLs of a child that has loaded `first` and then the package, or else its error. */
const outcomeWith = (env, first) =>
  inChild(
    (_, first, { thrown }) => {
      if (first) process.dlopen({ exports: {} }, first);
      const error = thrown(() => require('gobject-host'));
      const { mappedFiles } = require('./test/support/system');
      return error ?? mappedFiles().filter((file) => /gobject-2/.test(file));
    },
    first,
    { env: { PATH: pathWith(), ...env } },
  );

function copyOf({ folder }, target = scratchFolder()) {
  fs.cpSync(folder, target, { recursive: true });
  return target;
}

function edit(file, change) {
  const bytes = fs.readFileSync(file);
  change(bytes);
  fs.writeFileSync(file, bytes);
}

describe.each([
  ['libgobject-2.0-0.dll', mingw, msvc],
  ['gobject-2.0-0.dll', msvc, mingw],
])('%s', (name, build, other) => {
  const env = { PATH: pathWith(build.folder, other.folder) };

  test('on PATH runs a plugin, and a soname finds its GIO', async () => {
    const result = await inChild(
      ({ loadPlugin, GModule }, file) => {
        GModule.open('libgio-2.0.so.0');
        const { mappedFiles } = require('./test/support/system');
        return {
          count: loadPlugin(file).type('DemoCounter').create({ step: 3 }).emit('bump'),
          mapped: mappedFiles().filter((it) => /(gobject|gio)-2/.test(it)),
        };
      },
      counterFor(build),
      { env },
    );
    const gio = gobjectOf(build).replace('gobject-2', 'gio-2');
    expect(result).toEqual({ count: 3, mapped: [gobjectOf(build), gio] });
  });

  test('refuses a plugin that is linked to the other, and names both', async () => {
    const file = counterFor(other);
    const { error, mapped } = await inChild(
      ({ loadPlugin }, file, { thrown }) => ({
        error: thrown(() => loadPlugin(file)),
        mapped: require('./test/support/system').mappedFiles(),
      }),
      file,
      { env },
    );
    expect(error.code).toBe('ERR_PLUGIN_DEPENDENCY');
    expect(error.message).toContain(
      `${file} is linked to the GLib that has ${other.prefix}gobject-2.0-0.dll,`,
    );
    expect(error.message).toContain(` ${name}, in ${build.folder}`);
    expect(mapped.filter((it) => it.startsWith(other.folder))).toEqual([]);
  });

  test('named by GOBJECT_HOST_GLIB comes before PATH', async () => {
    for (const GOBJECT_HOST_GLIB of [build.folder, gobjectOf(build)]) {
      const found = await outcomeWith({ GOBJECT_HOST_GLIB, PATH: pathWith(other.folder) });
      expect(found).toEqual([gobjectOf(build)]);
    }
  });

  test('that is in the process already comes before both', async () => {
    const user = msvcDll('user', [msvcObject('windows/other-addon')], { build });
    const env = { GOBJECT_HOST_GLIB: other.folder, PATH: pathWith(other.folder, build.folder) };
    expect(await outcomeWith(env, user)).toEqual([gobjectOf(build)]);
  });
});

test("GStreamer's installation serves if PATH has none", async () => {
  const programs = scratchFolder();
  const installation = path.join(programs, 'Programs', 'gstreamer', '1.0', 'msvc_x86_64');
  const folder = copyOf(msvc, path.join(installation, 'bin'));
  const expected = [gobjectOf({ ...msvc, folder })];
  expect(await outcomeWith({ GSTREAMER_1_0_ROOT_MSVC_X86_64: installation })).toEqual(expected);
  expect(await outcomeWith({ LOCALAPPDATA: programs })).toEqual(expected);
});

test('with none, the error says where to get one', async () => {
  expect(await outcomeWith({})).toEqual({
    name: 'HostError',
    code: 'ERR_PLUGIN_DEPENDENCY',
    message: expect.stringMatching(/needs GLib.*MSYS2.*GStreamer.*gvsbuild.*GOBJECT_HOST_GLIB/),
  });
});

test('a variable that names no GLib is an error, whatever PATH has', async () => {
  const { message } = await outcomeWith({ GOBJECT_HOST_GLIB: root, PATH: pathWith(mingw.folder) });
  expect(message).toContain(`GOBJECT_HOST_GLIB is ${root}, which is neither`);
});

test('a 32-bit GLib on PATH is passed over, and named if there is no other', async () => {
  const folder = copyOf(msvc);
  edit(gobjectOf({ ...msvc, folder }), (it) => it.writeUInt16LE(0x14c, it.readUInt32LE(0x3c) + 4));
  expect(await outcomeWith({ PATH: pathWith(folder, mingw.folder) })).toEqual([gobjectOf(mingw)]);
  expect((await outcomeWith({ PATH: pathWith(folder) })).message).toContain('32-bit x86');
});

test('a GLib that is too old or incomplete is named, with what it lacks', async () => {
  const folder = copyOf(msvc);
  const gmodule = path.join(folder, 'gmodule-2.0-0.dll');
  const older = fs.readFileSync(gmodule, 'latin1').replaceAll('_open_full', '_open_fulk');
  fs.writeFileSync(gmodule, older, 'latin1');
  const messageNow = async () => (await outcomeWith({ GOBJECT_HOST_GLIB: folder })).message;
  expect(await messageNow()).toMatch(/GLib 2.70 or later.* has no g_module_open_full/);
  fs.rmSync(gmodule);
  expect(await messageNow()).toContain(`GLib in ${folder}: gmodule-2.0-0.dll cannot be read`);
});

test('the addon loads in a program that is not named node.exe, as Electron is not', () => {
  const program = path.join(scratchFolder(), 'application.exe');
  fs.copyFileSync(process.execPath, program);
  const script = `
    const plugin = require('gobject-host').loadPlugin(${JSON.stringify(sample('counter'))});
    console.log(plugin.type('DemoCounter').create().emit('bump'));`;
  const { stdout, stderr } = spawnSync(program, ['-e', script], {
    cwd: root,
    encoding: 'utf8',
    timeout: 60_000,
  });
  fs.rmSync(program);
  expect({ stdout, stderr }).toEqual({ stdout: '1\n', stderr: '' });
});
