// `.plugin` files, whatever the convention of the library that they describe.
const { runScript } = require('../support/child');
const { libraryName } = require('../support/fixtures');
const { describing, folderWith, member } = require('./support');

/** The files of a plugin in a folder of its own. */
const plugin = (module, number, ...lines) => ({
  [`${module}/${module}.plugin`]: describing(module, ...lines),
  [`${module}/${libraryName(module)}`]: member(number),
});

/** For each path, what `loadPlugin` gives. */
function loadEach(host, paths) {
  return paths.map((path) => {
    try {
      const { metadata, types } = host.loadPlugin(path);
      return { ...metadata, file: undefined, types: types.length };
    } catch ({ code, message }) {
      return `${code} ${message}`;
    }
  });
}

test.each(['loadPlugin', 'loadPluginAsync'])(
  '%s starts dependencies first, once',
  async (method) => {
    const elsewhere = folderWith(plugin('far', 1));
    const folder = folderWith({
      ...plugin('top', 5, 'Depends=left; right;'),
      ...plugin('left', 3, 'Depends=base'),
      ...plugin('right', 4, 'Depends=base;top'),
      'other-name.plugin': describing('base', 'Depends=far'),
      [libraryName('base')]: member(2),
    });
    const run = await runScript(
      async (host, [method, path, searchPath]) =>
        (await host[method](path, { searchPath })).dependencies.map(({ name }) => name),
      [method, `${folder}/top`, [elsewhere]],
    );
    expect(run).toMatchObject({ stderr: '', result: ['left', 'right'] });
    expect(run.stdout.match(/[1-9]/g).join('')).toBe('12345');
  },
);

test('a file gives the same result however it was saved', async () => {
  const text = describing('spell', 'Name=Spëll\\sit', 'Authors=A;B', 'Loader=C', 'X-Path=C:\\x');
  const utf16 = () => Buffer.from(`\ufeff${text}`, 'utf16le');
  const saved = [
    text,
    `\ufeff${text}`,
    text.replaceAll('\n', '\r\n'),
    text.replaceAll('\n', '\r'),
    text.replaceAll('\n', ' \t\n'),
    text.replaceAll('=', ' = ').replace(';', '; ').trimEnd(),
    `\n# A comment\n${text}\n[Other]\nModule=other\n`,
    utf16(),
    utf16().swap16(),
    text.replace('Name=', 'Name[de]=Prüfung\nName='),
  ];
  const files = saved.map((contents, index) => [`${index}.plugin`, contents]);
  const folder = folderWith({ ...Object.fromEntries(files), [libraryName('spell')]: member(1) });
  const { result: results, ...run } = await runScript(
    loadEach,
    files.map(([name]) => `${folder}/${name}`),
    { env: { LANGUAGE: 'de' } },
  );
  expect(run).toMatchObject({ code: 0, stderr: '' });
  const expected = {
    module: 'spell',
    name: 'Spëll it',
    description: null,
    version: null,
    authors: ['A', 'B'],
    depends: [],
    keys: expect.objectContaining({ Loader: 'C', Name: 'Spëll it', 'X-Path': 'C:\\x' }),
    translations: {},
    types: 1,
  };
  expect(results.pop()).toEqual({ ...expected, translations: { de: { Name: 'Prüfung' } } });
  expect(results).toEqual(Array(saved.length - 1).fill(expected));
});

test('a file that cannot be used gets a message that names the line', async () => {
  const cases = [
    [describing('ok', '', 'Name Spell'), /^ERR_PLUGIN_FORMAT .*, line 4: 'Name Spell'/],
    ['Module=ok\n[Plugin]', /^ERR_PLUGIN_FORMAT .*, line 1: .*Start with \[Plugin\]/],
    [Buffer.from(describing('ok', 'Name=é'), 'latin1'), /, line 3: .* is not UTF-8/],
    [Buffer.from(describing('ok'), 'utf16le'), /, line 1: .*Save the file as UTF-8/],
    ['', /, line 1: there is no \[Plugin\]/],
    ['# Mine\n[Plugin]\nName=x', /, line 2: Module must name/],
    [describing('../ok'), /, line 2: Module must name/],
    [describing('ok', 'Loader=python3'), /, line 3: .*'python3'/],
    [describing('ok', 'Embedded=start'), /, line 3: .*part of its application/],
    [describing('ok', 'Authors=a\\q;b'), /, line 3: Authors has a backslash/],
    [describing('gone'), /^ERR_PLUGIN_NOT_FOUND .*, line 2: .*libgone.(so|dll)/],
    [describing('ok', 'Depends=none'), /^ERR_PLUGIN_DEPENDENCY .*, line 3: .*'none'.*searchPath/],
    [
      describing('ok', 'Depends=gone'),
      /^ERR_PLUGIN_DEPENDENCY .*, line 3: .*'gone'.*libgone.(so|dll)/,
    ],
  ];
  const files = cases.map(([contents], index) => [`${index}.plugin`, contents]);
  const folder = folderWith({ ...Object.fromEntries(files), [libraryName('ok')]: member(1) });
  const paths = [...files.map(([name]) => name), 'missing.plugin', ''];
  const run = await runScript(
    loadEach,
    paths.map((name) => `${folder}/${name}`),
  );
  expect(run).toMatchObject({ stdout: '', stderr: '' });
  expect(run.result).toEqual(
    [
      ...cases.map(([, pattern]) => pattern),
      /^ERR_PLUGIN_NOT_FOUND .*missing.plugin/,
      /holds 13 .plugin files.*scanPlugins/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});
