const fs = require('node:fs');
const path = require('node:path');
const { GModule } = require('gobject-host');
const { inChild } = require('../support/child');
const { fixture, libraryName } = require('../support/fixtures');
const { stage, isMapped } = require('../support/libraries');
const { sample } = require('../support/samples');
const system = require('../support/system');
const { thrown } = require('../support/tools');

// For this process, whose environment the hooks would change for the tests that follow.
const withoutHooks = (...flags) =>
  fixture('loader/hooks', {
    flags: ['-Dg_module_check_init=no_check', '-Dg_module_unload=no_unload', ...flags],
  });

test('supported, suffix and buildPath agree with GLib', () => {
  expect({ supported: GModule.supported, suffix: GModule.suffix }).toEqual({
    supported: true,
    suffix: system.suffix,
  });
  const buildPath = GModule.self().func('g_module_build_path', {
    params: [{ type: 'gchararray', nullable: true }, 'gchararray'],
    returns: { type: 'gchararray', transfer: 'full' },
  });
  for (const folder of ['/a b', '', null]) {
    for (const name of ['x', 'libx', `libx.${system.suffix}`]) {
      expect(GModule.buildPath(folder, name)).toBe(buildPath(folder, name));
    }
  }
});

test('the hooks run at the first open and the last close', async () => {
  const steps = await inChild(({ GModule }, file) => {
    const { isMapped } = require('./test/support/libraries');
    const state = () => ({ hooks: process.env.HOOKS, isMapped: isMapped(file) });
    const [first, second] = [GModule.open(file), GModule.open(file)];
    const steps = [state()];
    first.close();
    first[Symbol.dispose]();
    steps.push(state());
    second.close();
    steps.push(state());
    GModule.open(file);
    return [...steps, state()];
  }, fixture('loader/hooks'));
  expect(steps).toEqual([
    { hooks: 'check', isMapped: true },
    { hooks: 'check', isMapped: true },
    { hooks: 'check unload', isMapped: false },
    { hooks: 'check unload check', isMapped: true },
  ]);
});

test('symbols: functions, variables and those that are missing', () => {
  const module = GModule.open(withoutHooks());
  expect({
    function: module.has('hooks_read'),
    variable: module.has('hooks_variable'),
    missing: module.has('note'),
  }).toEqual({ function: true, variable: true, missing: false });
  const read = module.func('hooks_read', { params: ['gpointer'], returns: 'gint' });
  expect(read(module.symbol('hooks_variable'))).toBe(7);
  expect(thrown(() => module.symbol('hooks_raed'))).toMatchObject({
    code: 'ERR_PLUGIN_SYMBOL',
    message: expect.stringMatching(/libhooks.(so|dll) does not export 'hooks_raed'.*'hooks_read'/),
  });
});

test.each([[[]], [['-Wl,-z,noseparate-code']]])('func refuses data (linked with %j)', (flags) => {
  const module = GModule.open(withoutHooks(...flags));
  for (const name of ['hooks_variable', 'hooks_constant']) {
    expect(thrown(() => module.func(name))).toMatchObject({
      code: 'ERR_PLUGIN_SYMBOL',
      message: expect.stringContaining('is a variable'),
    });
  }
});

test('a closed module refuses, while its functions keep the library mapped', () => {
  const { counter } = stage({ counter: sample('counter') });
  const module = GModule.open(counter);
  const live = module.func('demo_counter_live', { returns: 'gint' });
  module.close();
  for (const use of ['has', 'symbol', 'func', 'makeResident']) {
    expect(thrown(() => module[use]('demo_counter_live')).code).toBe('ERR_INVALID_STATE');
  }
  expect({ live: live(), isMapped: isMapped(counter) }).toEqual({ live: 0, isMapped: true });
  live[Symbol.dispose]();
  expect(isMapped(counter)).toBe(false);
});

test('a resident module stays mapped', () => {
  const { counter } = stage({ counter: sample('counter') });
  const module = GModule.open(counter);
  expect(module.isResident).toBe(false);
  module.makeResident();
  module.close();
  expect({ isMapped: isMapped(counter), isResident: GModule.open(counter).isResident }).toEqual({
    isMapped: true,
    isResident: true,
  });
});

test('self() has the program, GLib, and only the libraries that are global', async () => {
  const result = await inChild(({ GModule }, file) => {
    const { isMapped } = require('./test/support/libraries');
    const self = GModule.self();
    const local = GModule.open(file);
    const seen = { hasLocal: self.has('demo_counter_live') };
    const global = GModule.open(file, { global: true });
    const live = self.func('demo_counter_live', { returns: 'gint' });
    local.close();
    global.close();
    Object.assign(seen, { live: live(), isMappedByFunction: isMapped(file) });
    live[Symbol.dispose]();
    Object.assign(seen, {
      isMappedAtLast: isMapped(file),
      hasAtLast: self.has('demo_counter_live'),
    });
    const pid = self.func(require('./test/support/system').getpid, { returns: 'gint' })();
    const facts = {
      name: self.name,
      isResident: self.isResident,
      hasGLib: self.has('g_free'),
      isThisProcess: pid === process.pid,
    };
    self.close();
    return { seen, facts };
  }, sample('counter'));
  expect(result).toEqual({
    seen: {
      hasLocal: false,
      live: 0,
      isMappedByFunction: true,
      isMappedAtLast: false,
      hasAtLast: false,
    },
    facts: { name: 'main', isResident: true, hasGLib: true, isThisProcess: true },
  });
});

describe('names', () => {
  const nameOf = (given) => {
    const module = GModule.open(given);
    module.close();
    return module.name;
  };

  test('the prefix and the suffix may be left out', () => {
    const { folder, counter } = stage({ counter: sample('counter') });
    expect({
      withoutSuffix: nameOf(`${folder}/libcounter`),
      withoutEither: nameOf(`${folder}/counter`),
    }).toEqual({ withoutSuffix: counter, withoutEither: counter });
  });

  test('a bare name is looked for in the working directory, then by the dynamic linker', async () => {
    const { folder, counter } = stage({ counter: sample('counter') });
    fs.writeFileSync(path.join(folder, 'libgio-2.0.so.0'), 'A soname is not looked for here.');
    const elsewhere = stage({ far: sample('counter'), cut: sample('truncated') }).folder;
    const { names, truncated, missing } = await inChild(
      ({ GModule }, { folder, counter }, { thrown }) => {
        process.chdir(folder);
        const names = [require('node:path').basename(counter), 'far', 'libgio-2.0.so.0'].map(
          (it) => GModule.open(it).name,
        );
        return {
          names,
          truncated: thrown(() => GModule.open('cut')).code,
          missing: thrown(() => GModule.open('nil')),
        };
      },
      { folder, counter },
      {
        env: {
          [system.searchVariable]: [elsewhere, process.env[system.searchVariable]]
            .filter(Boolean)
            .join(path.delimiter),
        },
      },
    );
    expect(names).toEqual([counter, libraryName('far'), 'libgio-2.0.so.0']);
    expect(truncated).toBe('ERR_PLUGIN_FORMAT');
    expect(missing.code).toBe('ERR_PLUGIN_NOT_FOUND');
    expect(missing.message).toMatch(
      /nil\.(so|dll), .*nil\.la, .*libnil\.\1 in the system's folders/,
    );
  });

  test('a libtool archive leads to its library, installed or not', () => {
    const { folder, counter } = stage({ counter: sample('counter') });
    const archive = (name, text) => {
      fs.writeFileSync(path.join(folder, `${name}.la`), `# dlname='comment.so'\n${text}\n`);
      return path.join(folder, name);
    };
    const built = path.join(folder, '.libs', 'libbuilt.so');
    fs.mkdirSync(path.dirname(built));
    fs.copyFileSync(counter, built);

    const installed = archive(
      'a',
      `dlname='${path.basename(counter)}'\ninstalled=yes\nlibdir='${folder}'`,
    );
    expect({ withoutSuffix: nameOf(installed), withSuffix: nameOf(`${installed}.la`) }).toEqual({
      withoutSuffix: counter,
      withSuffix: counter,
    });
    expect(nameOf(archive('b', `dlname='libbuilt.so'\ninstalled=no\nlibdir='/none'`))).toBe(built);
    expect(thrown(() => nameOf(archive('c', `dlname=''`))).code).toBe('ERR_PLUGIN_FORMAT');
    expect(thrown(() => nameOf(archive('d', `dlname='x.so'\nlibdir='/none'`)))).toMatchObject({
      code: 'ERR_PLUGIN_NOT_FOUND',
      message: expect.stringContaining(path.normalize('/none/x.so')),
    });
  });
});

test('arguments that do not fit are refused', () => {
  const file = sample('counter');
  const attempts = [
    () => GModule.open(),
    () => GModule.open(''),
    () => GModule.open('a\0b'),
    () => GModule.open(new URL('https://example.invalid/libx.so')),
    () => GModule.open(file, { lazy: 1 }),
    () => GModule.open(file, { globl: true }),
    () => GModule.self().has(3),
    () => GModule.buildPath('a', null),
  ];
  expect(attempts.map((it) => thrown(it)?.code)).toEqual(attempts.map(() => 'ERR_INVALID_VALUE'));
  expect(thrown(() => new GModule()).code).toBe('ERR_INVALID_STATE');
});

test('opening the addon itself does not put the guard around the guard', async () => {
  const names = await inChild(({ GModule, loadPlugin }, counter) => {
    GModule.open(Object.keys(require.cache).find((file) => file.endsWith('.node')));
    return loadPlugin(counter).types.map(String);
  }, sample('counter'));
  expect(names).toEqual(['DemoMode', 'DemoCounter']);
});
