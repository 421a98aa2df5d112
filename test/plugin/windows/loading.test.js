// Bad DLLs, dependencies, paths and private copies.
const fs = require('node:fs');
const path = require('node:path');
const { inChild } = require('../../support/child');
const { expectFailures } = require('../../support/failures');
const { fixture, scratchFolder } = require('../../support/fixtures');
const { stage } = require('../../support/libraries');
const { sample } = require('../../support/samples');
const system = require('../../support/system');
const { glib, importLibrary, msvcDll, msvcObject, pathWith } = require('../../windows/support');

/** `lib<own>.dll`, whose function `own` calls the function `next` of `lib<next>.dll`. */
function link(own, next, entry = next) {
  const imports = next && system.importLibrary(`LIBRARY lib${next}.dll\nEXPORTS\n${entry}\n`);
  const flags = [`-DOWN=${own}`, ...(next ? [`-DNEXT=${next}`, imports] : [])];
  return fixture('windows/links', { name: own, flags });
}

const stepsOf = (file, options) =>
  inChild(
    ({ loadPlugin }, file) =>
      loadPlugin(file).module.func('one', { params: ['gint'], returns: 'gint' })(5),
    file,
    options,
  );

function patched(file, change) {
  const bytes = fs.readFileSync(file);
  change(bytes, bytes.readUInt32LE(0x3c));
  return bytes;
}
const forMachine = (file, machine) => patched(file, (it, pe) => it.writeUInt16LE(machine, pe + 4));

test('files that are no DLL for this machine', () => {
  const folder = scratchFolder();
  const counter = sample('counter');
  const file = (name, bytes) => {
    fs.writeFileSync(path.join(folder, name), bytes);
    return path.join(folder, name);
  };
  const whole = fs.readFileSync(counter);
  const program = patched(counter, (it, pe) => it.writeUInt16LE(0x22, pe + 22));
  const lost = patched(counter, (it, pe) => it.writeUInt32LE(0x7fffffff, pe + 24 + 120));
  return expectFailures([
    [file('empty.dll', ''), 'ERR_PLUGIN_FORMAT', /empty.dll is empty/],
    [file('linux.dll', '\x7fELF and more'), 'ERR_PLUGIN_FORMAT', /not a DLL.*for Linux/],
    [file('stub.dll', whole.subarray(0, 20)), 'ERR_PLUGIN_FORMAT', /is truncated/],
    [file('half.dll', whole.subarray(0, whole.length >> 1)), 'ERR_PLUGIN_FORMAT', /is truncated/],
    [file('nearly.dll', whole.subarray(0, -1)), 'ERR_PLUGIN_FORMAT', /is truncated/],
    [file('x86.dll', forMachine(counter, 0x14c)), 'ERR_PLUGIN_FORMAT', /architecture: 32-bit x86/],
    [file('arm.dll', forMachine(counter, 0xaa64)), 'ERR_PLUGIN_FORMAT', /architecture: arm64/],
    [file('program.dll', program), 'ERR_PLUGIN_FORMAT', /is a program/],
    [file('lost.dll', lost), 'ERR_PLUGIN_FORMAT', /has damaged imports/],
    [folder, 'ERR_PLUGIN_NOT_FOUND', /\(a folder\)/],
  ]);
});

test('what is wrong with a dependency is named, with who needs it', () => {
  const [one, two] = [link('one', 'two'), link('two', 'three')];
  const narrow = stage({ one, two });
  fs.writeFileSync(narrow.two, forMachine(two, 0x14c));
  const ownGLib = path.join(glib.msvc.folder, 'gobject-2.0-0.dll');
  const byOrdinal = link('one', 'two', 'two @99 NONAME');
  return expectFailures([
    [stage({ one, two }).one, 'ERR_PLUGIN_DEPENDENCY', /library libthree.dll.*PATH.*libtwo.dll/],
    [narrow.one, 'ERR_PLUGIN_FORMAT', /libtwo.dll, which .*libone.dll needs, .*32-bit x86/],
    [stage({ one, two: link('other') }).one, 'ERR_PLUGIN_SYMBOL', /'two'.*libtwo.dll/],
    [stage({ one: byOrdinal, two: link('two') }).one, 'ERR_PLUGIN_SYMBOL', /'#99'.*libtwo.dll/],
    [stage({ one, two: ownGLib }).one, 'ERR_PLUGIN_FORMAT', /libtwo.dll.* its own copy of GLib/],
  ]);
});

test('a DllMain that returns FALSE refuses the load', async () => {
  const file = fixture('windows/native-calls');
  const error = await inChild(
    ({ loadPlugin }, file, { thrown }) => thrown(() => loadPlugin(file)),
    file,
    {
      env: { DLLMAIN_REFUSES: '1' },
    },
  );
  expect(error).toMatchObject({ code: 'ERR_PLUGIN_INIT', message: expect.stringContaining(file) });
});

describe('dependencies are found', () => {
  test('beside the plugin before PATH, and on PATH', async () => {
    const { one } = stage({ one: link('one', 'two'), two: link('two', 'three') });
    const far = stage({ two: link('two'), three: link('three') }).folder;
    expect(await stepsOf(one, { env: { PATH: pathWith(far, glib.mingw.folder) } })).toBe(2);
  });

  test('when they need each other', async () => {
    const { one } = stage({ one: link('one', 'two'), two: link('two', 'one') });
    expect(await stepsOf(one)).toBe(5);
  });

  test('when they are delay-loaded, and are not missed before their first call', async () => {
    const object = msvcObject('windows/links', ['-DOWN=one', '-DNEXT=two']);
    const options = { build: glib.mingw, flags: ['-delayload:libtwo.dll'] };
    const one = msvcDll('one', [object, importLibrary('libtwo.dll', ['two'])], options);
    expect(await stepsOf(stage({ one, two: link('two') }).one)).toBe(1);
    expect(await inChild(({ loadPlugin }, file) => loadPlugin(file).name, one)).toBe('one');
  });
});

describe('paths', () => {
  const loadAll = (files) =>
    inChild(({ loadPlugin }, files) => {
      const plugins = files.map((file) => loadPlugin(file));
      return {
        paths: [...new Set(plugins.map((it) => it.path))],
        inits: plugins.at(-1).module.func('rough_inits', { returns: 'gint' })(),
      };
    }, files);

  test('either slash, any letter case, and with or without the drive', async () => {
    const folder = path.join(stage({}).folder, 'Größe Ω 数');
    const file = path.join(folder, 'libRough.dll');
    fs.cpSync(sample('rough'), file);
    const spellings = [
      file.toUpperCase().replace('SS', 'ß'),
      file.toLowerCase(),
      file.replaceAll('\\', '/'),
      file.slice(2),
      `\\\\?\\${file}`,
      `${folder}/.\\..\\${path.basename(folder)}/rough`,
    ];
    expect(await loadAll(spellings)).toEqual({ paths: [file], inits: 1 });
  });

  test('over 260 characters, with a dependency beside the plugin', async () => {
    const { folder } = stage({ one: link('one', 'two'), two: link('two'), rough: sample('rough') });
    const deep = path.join(stage({}).folder, ...Array(6).fill('a long name '.repeat(5).trim()));
    fs.cpSync(folder, deep, { recursive: true });
    const rough = path.join(deep, 'librough.dll');
    expect(await stepsOf(path.join(deep, 'libone.dll'))).toBe(1);
    expect(await loadAll([rough, rough.toUpperCase()])).toEqual({ paths: [rough], inits: 1 });
  });
});

describe('private copies', () => {
  test('a build can overwrite and delete a plugin and its dependency while they run', async () => {
    const steps = await inChild(
      ({ loadPlugin }, { one, two, folder }) => {
        const fs = require('node:fs');
        const call = loadPlugin(one).module.func('one', { params: ['gint'], returns: 'gint' });
        for (const file of [one, two]) fs.writeFileSync(file, 'half-written');
        fs.rmSync(folder, { recursive: true });
        return call(5);
      },
      stage({ one: link('one', 'two'), two: link('two') }),
    );
    expect(steps).toBe(1);
  });

  test('a plugin sees its own file, and not the copy', async () => {
    const { plugin, folder } = stage({ plugin: fixture('windows/native-calls') });
    const seen = await inChild(({ loadPlugin }, file) => {
      const { module } = loadPlugin(file);
      const returns = { type: 'gchararray', transfer: 'full' };
      return {
        file: module.func('own_file', { returns })(),
        installation: module.func('own_installation', { returns })(),
        isSelf: module.func('is_self', { params: ['gchararray'], returns: 'gboolean' })(file),
      };
    }, plugin);
    expect(seen).toEqual({ file: plugin, installation: folder, isSelf: true });
  });

  /** Loads the file, with `temporary` as the folder for temporary files. */
  const loadWith = (temporary, file, unloads) =>
    inChild(
      ({ loadPlugin }, { file, unloads }) => {
        const plugin = loadPlugin(file);
        return unloads ? plugin.unload().unloaded : plugin.types.map(String);
      },
      { file, unloads },
      { env: { TMP: temporary, TEMP: temporary } },
    );
  const copiesIn = (temporary) =>
    fs.readdirSync(temporary, { recursive: true }).filter((it) => it.endsWith('.dll'));

  test('a copy goes when it is unloaded, or else when a later process loads a plugin', async () => {
    const temporary = scratchFolder();
    await loadWith(temporary, sample('twin-a'));
    expect(copiesIn(temporary).map((it) => path.basename(it))).toEqual(['libtwin-a.dll']);
    expect(await loadWith(temporary, sample('counter'), true)).toBe(true);
    expect(fs.readdirSync(path.join(temporary, 'gobject-host'))).toEqual([]);
  });

  test('a copy with other bytes is not used', async () => {
    const temporary = scratchFolder();
    await loadWith(temporary, sample('twin-a'));
    fs.copyFileSync(sample('rough'), path.join(temporary, copiesIn(temporary)[0]));
    expect(await loadWith(temporary, sample('twin-a'))).toEqual(['TwinThing']);
  });

  test('with no place for a copy, the file itself is loaded', async () => {
    const missing = path.join(scratchFolder(), 'missing');
    expect(await loadWith(missing, sample('twin-a'))).toEqual(['TwinThing']);
  });
});
