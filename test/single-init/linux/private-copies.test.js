const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { inChild, runScript, sanitizer } = require('../../support/child');
const { fixture, root } = require('../../support/fixtures');
const { stage } = require('../../support/libraries');

const subject = (...flags) => fixture('loader/linux/subject', { flags: [...flags, '-ldl'] });
const staged = (...flags) => ({
  ...stage({ plugin: subject(...flags), side: fixture('helper') }),
  next: subject(...flags, '-DVERSION=2'),
});

// Not in the checkout, whose folders other users may be able to write to.
let temporary;
beforeEach(() => (temporary = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'copies-')))));
afterEach(() => fs.rmSync(temporary, { recursive: true }));
const ownFolder = () => `${temporary}/gobject-host-${process.geteuid()}`;
const copies = () =>
  fs.readdirSync(ownFolder(), { recursive: true, withFileTypes: true }).filter((it) => it.isFile());
const inTemporary = (env) => ({ env: { TMPDIR: temporary, ...env } });

/** Loads, overwrites and reloads. Gives both versions' answers, and the files that they run from. */
function reloadOnce({ loadPlugin }, { plugin, next }) {
  const first = loadPlugin(plugin);
  require('./test/support/libraries').overwrite(plugin, next);
  const versions = [first, first.reload()];
  const maps = require('node:fs').readFileSync('/proc/self/maps', 'utf8').split('\n');
  const code = maps.filter((line) => line.includes(plugin) && line.includes('r-xp'));
  return {
    versions: versions.map((it) => it.module.func('subject_version', { returns: 'gint' })()),
    files: code.map((line) => line.slice(line.indexOf('/'))),
  };
}

test('copies lie in a folder of the user, and the next process removes those that are left', async () => {
  const files = staged();
  const result = await inChild(reloadOnce, files, inTemporary());
  const copy = expect.stringMatching(`^${ownFolder()}${files.plugin}\\.[0-9a-f]+$`);
  expect(result).toEqual({ versions: [1, 2], files: [copy, copy] });
  expect(fs.statSync(ownFolder()).mode & 0o777).toBe(0o700);
  // That of the reloaded version stays for a profiler's report.
  expect(copies()).toHaveLength(1);

  const die = ({ loadPlugin }, file) => loadPlugin(file) && process.kill(process.pid, 'SIGKILL');
  await runScript(die, files.plugin, inTemporary());
  await inChild(({ GModule }, file) => void GModule.open(file), files.side, inTemporary());
  expect(fs.readdirSync(ownFolder())).toEqual([]);
});

test('processes share a copy, which stays until the last has done with it', async () => {
  const result = await inChild(
    ({ GModule }, { file, folder }) => {
      const count = () =>
        require('node:fs')
          .readdirSync(folder, { recursive: true, withFileTypes: true })
          .filter((it) => it.isFile()).length;
      const module = GModule.open(file);
      const script = `require('gobject-host').GModule.open(process.argv[1]);
        const folder = ${JSON.stringify(folder)};
        console.log((${count})())`;
      const { execFileSync } = require('node:child_process');
      const together = Number(execFileSync(process.execPath, ['-e', script, file]));
      const afterOther = count();
      module.close();
      return { together, afterOther, afterClose: count() };
    },
    { file: fixture('counter'), folder: ownFolder() },
    inTemporary(),
  );
  expect(result).toEqual({ together: 1, afterOther: 1, afterClose: 0 });
});

test.each([
  [
    'others may write to it',
    () => fs.chmodSync(fs.mkdirSync(ownFolder(), { recursive: true }), 0o777),
  ],
  ['it is a symbolic link', () => fs.symlinkSync(fs.mkdtempSync(`${temporary}/real`), ownFolder())],
  ['others may rename it', () => fs.chmodSync(temporary, 0o777)],
])('the folder is not used if %s', async (_, prepare) => {
  prepare();
  const { versions, files } = await inChild(reloadOnce, staged(), inTemporary());
  expect(versions).toEqual([1, 2]);
  expect(files.filter((it) => !it.startsWith(temporary))).toHaveLength(2);
});

test('a file that has the name of a copy, but other contents, is not run', async () => {
  const files = staged();
  const before = await inChild(reloadOnce, files, inTemporary());
  fs.copyFileSync(subject(), files.plugin);
  const result = await inChild(
    (host, { files, names, script }) => {
      const fs = require('node:fs');
      host.GModule.open(files.side); // the folder has now been cleaned up
      for (const name of names) fs.copyFileSync(files.side, name);
      return eval(`(${script})`)(host, files);
    },
    { files, names: before.files, script: `${reloadOnce}` },
    inTemporary(),
  );
  expect(result.versions).toEqual([1, 2]);
  expect(result.files.sort()).toEqual(before.files.map((it) => `${it}-2`).sort());
});

describe('where no folder will do', () => {
  const confined = (env) => ({
    env: {
      LD_PRELOAD: [process.env.LD_PRELOAD, fixture('loader/linux/confined', { flags: ['-ldl'] })]
        .filter(Boolean)
        .join(':'),
      ...env,
    },
  });

  test.each(['noexec', 'read-only'])('copies are in memory (%s)', async (how) => {
    const files = staged();
    const result = await inChild(reloadOnce, files, confined({ CONFINED: how }));
    const copy = `/memfd:${files.plugin} (deleted)`;
    expect(result).toEqual({ versions: [1, 2], files: [copy, copy] });
  });

  test('without /proc too, a plugin loads, and reload() names the cause', async () => {
    const error = await inChild(
      ({ loadPlugin }, { plugin, next }, { thrown }) => {
        const first = loadPlugin(plugin);
        require('./test/support/libraries').replace(plugin, next);
        return thrown(() => first.reload());
      },
      staged(),
      confined({ CONFINED: 'read-only no-proc' }),
    );
    expect(error).toMatchObject({
      code: 'ERR_INVALID_STATE',
      message: expect.stringMatching(/Set TMPDIR .* or mount \/proc/),
    });
  });
});

test('libraries with a fixed base can be overwritten and reloaded', async () => {
  const files = staged('-Wl,-Ttext-segment=0x200000000');
  expect((await inChild(reloadOnce, files, inTemporary())).versions).toEqual([1, 2]);
});

test("no write of a constructor's thread is lost, and the file can be emptied", async () => {
  const lost = await inChild(
    ({ loadPlugin }, { plugin }) => {
      const { module } = loadPlugin(plugin);
      require('node:fs').writeFileSync(plugin, '');
      return module.func('subject_lost_writes', { returns: 'gint' })();
    },
    staged(),
    { env: { SUBJECT_COUNTS: '1' } },
  );
  expect(lost).toBe(0);
});

test('a plugin sees its own path, its own folder and true addresses', async () => {
  const files = staged('-fno-plt');
  const seen = await inChild(({ loadPlugin }, { plugin, next }) => {
    const first = loadPlugin(plugin);
    require('./test/support/libraries').overwrite(plugin, next);
    return [first, first.reload()].map(({ module }) => {
      const opens = module.func('subject_opens', { params: ['gchararray'], returns: 'gboolean' });
      return {
        path: module.func('subject_own_path', { returns: 'gchararray' })(),
        inConstructor: module.func('subject_found_at_start', { returns: 'gboolean' })(),
        later: opens('${ORIGIN}/./libside.so'),
        hasTrueAddress: module.func('subject_has_true_address', { returns: 'gboolean' })(),
      };
    });
  }, files);
  // A sanitizer stands in for dlopen(), and $ORIGIN then means the sanitizer's own folder.
  const common = { inConstructor: !sanitizer, later: !sanitizer, hasTrueAddress: true };
  expect(seen).toEqual([
    { path: files.plugin, ...common },
    { path: expect.stringContaining(files.plugin), ...common },
  ]);
});

// Only pages that a process has written to go into its core file. The others must equal the file.
test("a plugin's changed variables are in pages of the process, and its code is not", async () => {
  const ownPages = await inChild(({ loadPlugin }, { plugin }) => {
    loadPlugin(plugin);
    const mappings = require('node:fs')
      .readFileSync('/proc/self/smaps', 'utf8')
      .split(/^(?=\w+-)/m);
    const kilobytes = (mode) =>
      mappings.find((it) => it.includes(plugin) && it.includes(mode)).match(/Anonymous: +(\d+)/)[1];
    return { variables: Number(kilobytes('rw-p')), code: Number(kilobytes('r-xp')) };
  }, staged());
  expect(ownPages.code).toBe(0);
  expect(ownPages.variables).toBeGreaterThan(0);
  expect(ownPages.variables).toBeLessThan(1024); // of 4096
});

test('gdb stops in the constructor of each version, and sees its variables', () => {
  const { plugin, next, folder } = staged();
  fs.writeFileSync(
    `${folder}/main.js`,
    `const first = require('gobject-host').loadPlugin('${plugin}');
     first.module.func('subject_state')();
     require('node:fs').copyFileSync('${next}', '${plugin}');
     first.reload();`,
  );
  const commands = [
    `set environment LD_PRELOAD=${process.env.LD_PRELOAD ?? ''}`,
    'set startup-with-shell off',
    'set breakpoint pending on',
    ...['tbreak subject.c:construct', 'run', 'print state'],
    ...['tbreak subject_state', 'continue', 'print state'],
    ...['tbreak subject.c:construct', 'continue', 'print state'],
  ].flatMap((it) => ['-ex', it]);
  const { stdout } = spawnSync(
    'gdb',
    ['-q', '-nx', '-batch', ...commands, '--args', process.execPath, `${folder}/main.js`],
    {
      cwd: root,
      env: { ...process.env, LD_PRELOAD: '', DEBUGINFOD_URLS: '', TMPDIR: temporary },
      encoding: 'utf8',
      timeout: 100_000,
    },
  );
  const stops = [...stdout.matchAll(/(\w+) \(\) at .*subject\.c[^$]*\$\d = (\d+)/g)];
  expect(stops.map(([, name, state]) => ({ name, state: Number(state) }))).toEqual([
    { name: 'construct', state: 1 },
    { name: 'subject_state', state: 42 },
    { name: 'construct', state: 1 },
  ]);
});
