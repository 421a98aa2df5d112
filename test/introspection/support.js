// Builds libraries with typelibs, on demand and once.
const { execFileSync } = require('node:child_process');
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');
const { libraryName, root } = require('../support/fixtures');
const system = require('../support/system');

const run = (command, args, options) =>
  execFileSync(command, args, { encoding: 'utf8', ...options }).trim();
const variable = (name) => run('pkg-config', [`--variable=${name}`, 'gobject-introspection-1.0']);

/**
 * The folder that holds the library, named in lower case, and `<name>-1.0.typelib`, both built from
 * `sources`. The GIR file lies beside them, as in a build folder.
 */
function buildNamespace(name, sources, { packages = [], includes = [], scanner = [], flags = [] }) {
  const hash = createHash('sha256').update(
    JSON.stringify([system.name, packages, includes, scanner, flags]),
  );
  for (const source of sources) hash.update(fs.readFileSync(source));
  const folder = path.join(
    root,
    '.cache',
    'typelibs',
    `${name}-${hash.digest('hex').slice(0, 12)}`,
  );
  if (fs.existsSync(folder)) return folder;

  fs.mkdirSync(path.dirname(folder), { recursive: true });
  const work = fs.mkdtempSync(`${folder}.`);
  const [library, gir] = [name.toLowerCase(), `${name}-1.0.gir`];
  // The scanner runs a program that is linked to the library, which a sanitizer must not enter.
  const tool = (command, ...args) =>
    run(command, args, { cwd: work, env: { ...process.env, LD_PRELOAD: '' } });
  tool(
    ...[system.compiler, '-g', '-w', ...system.libraryFlags, '-o', libraryName(library), ...flags],
    ...sources.filter((source) => source.endsWith('.c')),
    ...run('pkg-config', ['--cflags', '--libs', 'gio-2.0', ...packages]).split(/\s+/),
  );
  tool(
    ...['g-ir-scanner', '--quiet', `--namespace=${name}`, '--nsversion=1.0', `--output=${gir}`],
    ...['-L.', `--library=${library}`, ...includes.map((each) => `--include=${each}`)],
    ...scanner,
    ...sources,
  );
  tool('g-ir-compiler', gir, '-o', `${name}-1.0.typelib`);
  try {
    fs.renameSync(work, folder);
  } catch {
    // Another of Jest's workers was quicker.
    fs.rmSync(work, { recursive: true });
  }
  return folder;
}

const conformanceSources = (name) =>
  ['h', 'c'].map((suffix) => path.join(variable('gidatadir'), 'tests', `${name}.${suffix}`));

/** The two conformance libraries of gobject-introspection, from the sources that Debian installs. */
const conformance = {
  GIMarshallingTests: () =>
    buildNamespace('GIMarshallingTests', conformanceSources('gimarshallingtests'), {
      includes: ['GObject-2.0'],
      scanner: ['--symbol-prefix=gi_marshalling_tests'],
    }),
  Regress: () =>
    buildNamespace('Regress', conformanceSources('regress'), {
      includes: ['Gio-2.0'],
      ...(system.hasCairo
        ? { packages: ['cairo-gobject'], includes: ['Gio-2.0', 'cairo-1.0'] }
        : { flags: ['-D_GI_DISABLE_CAIRO'], scanner: ['-D_GI_DISABLE_CAIRO'] }),
    }),
};

/** The folder of test/fixtures/introspected.c, as the namespace Intro. */
const intro = (version = 1) =>
  buildNamespace(
    'Intro',
    ['h', 'c'].map((suffix) => path.join(root, 'test', 'fixtures', `introspected.${suffix}`)),
    { includes: ['Gio-2.0'], flags: [`-DVERSION=${version}`] },
  );

const systemTypelib = (name) => path.join(variable('typelibdir'), `${name}.typelib`);

module.exports = { buildNamespace, conformance, intro, systemTypelib };
