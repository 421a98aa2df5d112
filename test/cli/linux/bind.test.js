// What the module from `gobject-host bind` does, for plugins in C, Vala and C++.
const fs = require('node:fs');
const path = require('node:path');
const { inChild } = require('../../support/child');
const { scratchFolder } = require('../../support/fixtures');
const { CONTROLS } = require('../command');
const { refusedLines } = require('../typescript');
const { bind, build, complete, copyOf, source, tool } = require('./builds');

const ANSWERS = {
  get_self: ["type: 'Shop.Till', transfer: 'none'"],
  get_half: ["type: 'gint', out: true"],
  clone_async: [],
  clone_finish: ["type: 'Shop.Till', transfer: 'full'"],
  take_sign: ["type: 'Shop.Sign', transfer: 'full'"],
  find_spare: ["type: 'Shop.Till', transfer: 'none'"],
  add_up: ["type: 'array', of: { type: 'Shop.Point', byValue: true }, lengthParam: 1"],
  sum: ["type: 'array', of: 'gint', lengthParam: 1"],
  list_goods: ["type: 'GList', of: 'gchararray', transfer: 'full'"],
  split: ["type: 'array', of: 'gchararray', zeroTerminated: true, transfer: 'full'"],
  start_timer: ["type: 'gpointer', free: 'g_timer_destroy'"],
  fill: ["type: 'buffer'"],
  apply: ["scope: 'call'"],
};

/** Runs `script(namespace, host, tools)` on a module and its plugin, in a child process. */
function withModule({ module }, library, script) {
  return inChild(
    async (host, { module, library, script }, tools) => {
      const { default: bindTo } = await import(module);
      const namespace = library ? bindTo(host.loadPlugin(library)) : bindTo();
      return (0, eval)(script)(namespace, host, tools);
    },
    { module, library, script: `(${script})` },
  );
}

describe('a plugin in C', () => {
  let library, bound;
  beforeAll(async () => {
    library = build('gcc -g -O2');
    bound = await bind(library);
  });

  test('its functions, methods, enums and structs work', async () => {
    const results = await withModule(bound, library, async (Shop, host, { thrown }) => {
      const till = Shop.Till.new();
      const point = new Shop.Point({ x: 1, y: 2 });
      point.move(10);
      const file = host.GModule.open('libgio-2.0.so.0').func('g_file_new_for_path', {
        params: ['gchararray'],
        returns: { type: 'GObject', transfer: 'full' },
      })('/usr');
      const results = {
        strings: [Shop.version(), Shop.greet('Ada')],
        numbers: Shop.mix(-1, 60_000, 2n ** 40n, 1, 2.5, 3.5, true),
        isEven: [Shop.isEven(2), Shop.isEven(3)],
        merged: [Shop.twice(2), Shop.double(3)],
        enums: [Shop.grow('unknown'), Shop.grow(Shop.Size.SMALL), till.getState()],
        flags: Shop.addCard(['paper']),
        foreign: [Shop.fileName(file), Shop.fileKind(file), Shop.countBytes(Buffer.from('abc'))],
        swapped: Shop.Point.swap(point).toJSON(),
        weight: new Shop.Parcel({ weight: 1.5, code: [1, 2, 3, 4] }).weigh(),
        bits: new Shop.Cell({ number: 1 }).getBits(),
        boxed: Shop.Receipt.new(12).getTotal(),
        added: till.add(40),
        renamed: { property: till.total, method: till.total_(), release: till.release_() },
        ofInterface: till.dupName(),
        ofSubclass: [Shop.FastTill.new().getSpeed(), new Shop.FastTill().add(1)],
        wrongInstance: thrown(() => Shop.fileName(till)).code,
      };
      till.discount((price) => price - 10);
      try {
        till.payOut(100);
      } catch ({ domain, code }) {
        results.isItsError = domain === Shop.Error.domain && code === Shop.Error.EMPTY;
      }
      return { ...results, counted: await till.countAsync() };
    });
    expect(results).toEqual({
      strings: ['1.0', 'Hello, Ada'],
      numbers: 2n ** 40n + 60_006n,
      isEven: [true, false],
      merged: [4, 6],
      enums: ['small', 'very-large', 'shut'],
      flags: ['paper', 'card'],
      foreign: ['usr', 'directory', 3n],
      swapped: { x: 2, y: 11 },
      weight: 3.5,
      bits: 0x3f800000,
      boxed: 12,
      added: 40,
      renamed: { property: 40, method: 40, release: 7 },
      ofInterface: 'till',
      ofSubclass: [9, 1],
      wrongInstance: 'ERR_INVALID_VALUE',
      isItsError: true,
      counted: 30,
    });
  });

  test('its virtual functions can be called and overridden, and what it makes is freed', async () => {
    const results = await withModule(bound, library, (Shop, { GType }) => {
      const Rounding = GType.registerStatic({
        name: 'RoundingTill',
        parent: Shop.Till.gtype,
        vfuncs: { round: (amount, chainUp) => 10 * Math.round(chainUp(amount) / 10) },
      });
      const made = [Rounding.create(), Shop.Till.new(), Shop.Sign.new(), Shop.Queue.new()];
      const results = {
        overridden: made[0].add(17),
        called: Shop.Till.gtype.vfunc('round')(made[1], 17),
        ofInterface: Shop.Named.gtype.vfunc('dupName')(made[1]),
        joined: made[3].join(),
        live: Shop.live(),
      };
      for (const each of made) each.release();
      return { ...results, liveAfterRelease: Shop.live() };
    });
    expect(results).toEqual({
      overridden: 20,
      called: 17,
      ofInterface: 'till',
      joined: 1,
      live: 4,
      liveAfterRelease: 0,
    });
  });

  test('what its types leave open is left out, and the file and the terminal ask for it', async () => {
    const members = await withModule(bound, library, (Shop) => ({
      functions: Object.keys(Shop).filter((name) => /^[a-z]/.test(name)),
      methods: Object.getOwnPropertyNames(Shop.Till.prototype)
        .filter((name) => name !== 'constructor')
        .sort(),
    }));
    expect(members).toEqual({
      functions:
        'addCard countBytes double fileKind fileName greet grow isEven live mix twice version'.split(
          ' ',
        ),
      methods: 'add countAsync countFinish discount getState payOut release round total'.split(' '),
    });
    expect(bound).toMatchObject({ code: 0, stdout: '' });
    const lines = bound.text.split('\n');
    for (const [symbol, question] of [
      ['shop_till_get_self', 'Who frees the result (ShopTill *)?'],
      ['shop_till_get_half', 'Is half (gint *) an out parameter or an array?'],
      ['shop_point_add_up', 'Is points (const ShopPoint *) an array?'],
      ['shop_apply', 'How long may the plugin call func (ShopPriceFunc)?'],
    ]) {
      const [, line, asked] = new RegExp(`${symbol} .*module.mjs:(\\d+)\\n +(.*)`).exec(
        bound.stderr,
      );
      expect(asked).toBe(question);
      expect(lines[line - 1]).toContain(symbol);
      expect(lines[line]).toContain(question);
    }
    for (const output of [bound.stderr, bound.text]) {
      expect(output).toContain('shop_log: it takes a variable number of arguments');
      expect(output).toContain('shop_precise: it uses long double');
      expect(output).toContain('shop_post: it passes a ShopParcel by value');
    }
  });

  test('each TODO is completed in one line, and the edits are not overwritten', async () => {
    const module = path.join(scratchFolder(), 'shop.mjs');
    const edited = complete(bound.text, ANSWERS);
    expect(edited).not.toMatch(/^ +\/\/ TODO/m);
    fs.writeFileSync(module, edited);
    const results = await withModule({ module }, library, async (Shop) => {
      const [till, sign, buffer] = [new Shop.Till(), Shop.Sign.new(), Buffer.alloc(3)];
      till.add(8);
      till.takeSign(sign);
      Shop.fill(buffer);
      const clone = await till.cloneAsync();
      const results = {
        isSelf: till.getSelf() === till,
        half: till.getHalf(),
        isClone: clone instanceof Shop.Till,
        sums: [Shop.sum([1, 2, 3]), Shop.Point.addUp([{ x: 1 }, { x: 4 }])],
        lists: [Shop.listGoods(), Shop.split('a b')],
        isOwned: Symbol.dispose in Shop.startTimer(),
        filled: buffer.toString('latin1', 0, 2),
        applied: Shop.apply((price) => price + 1),
        liveBeforeRelease: Shop.live(),
      };
      for (const each of [sign, clone]) each.release();
      return { ...results, liveAfterRelease: Shop.live() };
    });
    expect(results).toEqual({
      isSelf: true,
      half: 4,
      isClone: true,
      sums: [6, 5],
      lists: [['tea'], ['a', 'b']],
      isOwned: true,
      filled: 'ok',
      applied: 21,
      liveBeforeRelease: 3,
      liveAfterRelease: 1,
    });

    const again = await bind(library, { name: module });
    expect(again).toMatchObject({
      code: 1,
      text: edited,
      stderr: expect.stringMatching(/edited.*--force/),
    });
    const forced = await bind(library, { name: module, flags: ['--force'] });
    expect(forced).toMatchObject({ code: 0, text: bound.text });
    // A formatter's changes are no edits.
    fs.writeFileSync(module, bound.text.replaceAll("'", '"').replaceAll('\n', '\r\n'));
    expect(await bind(library, { name: module })).toMatchObject({ code: 0, text: bound.text });
  });

  test('the module is typed, in both languages, and so are completed lines', async () => {
    const { module, text } = await bind(library, { name: 'shop.ts' });
    const folder = path.dirname(module);
    fs.writeFileSync(module, complete(text, ANSWERS));
    fs.writeFileSync(path.join(folder, 'plain.mjs'), bound.text);
    const right = `
      import { GType, loadPlugin } from 'gobject-host';
      import bind, { type Till, type State } from './shop';
      import bindPlain from './plain.mjs';
      import { is } from '../../../test/types/is';
      const Shop = bind(loadPlugin('any'));
      const Plain = bindPlain(loadPlugin('any'));
      const till: Till = new Shop.FastTill({ doorState: 'open' });
      is<number>()(till.add(1));
      is<number>()(till.total_() + till.release_() + till.total + till.get('total'));
      is<State>()(till.getState());
      is<string>()(till.dupName());
      is<bigint>()(Shop.mix(1, 2, 3, 4n, 5, 6, true));
      is<Promise<number>>()(till.countAsync({ signal: AbortSignal.abort() }));
      is<Promise<number>>()(till.add.async(till, 1));
      is<number>()(Shop.Point.swap({ x: 1 }).y + new Shop.Parcel({ code: [1] }).origin.x);
      is<number>()(Shop.Error.EMPTY | Shop.Wrap.CARD);
      is<('paper' | 'ribbon' | 'card')[]>()(Shop.addCard(Shop.Wrap.CARD));
      is<'very-large'>()(Shop.Size.VERY_LARGE);
      is<string>()(Plain.greet('Ada'));
      is<number>()(till.getHalf() + Shop.sum([1, 2]) + Shop.apply((price) => price));
      is<string[]>()(Shop.listGoods());
      is<number>()(new Shop.Queue().join());
      is<boolean>()(Shop.isEven(1));
      void till.cloneAsync().then((clone) => clone.add(1));
      till.on('rung', (amount) => amount.toFixed()).discount((price) => price - 1);
      const anything: unknown = till;
      if (anything instanceof Shop.Named) anything.dupName();
      is<number>()(Shop.Till.gtype.vfunc('round')(till, 1));
      const parent = Shop.Till.gtype;
      GType.registerStatic({ name: 'Own', parent, vfuncs: { round: (amount) => amount + 1 } }).create().add(1);`;
    const wrong = [
      "till.add('1');",
      'till.add();',
      'till.getSpeed();',
      'till.unref();',
      'till.total = 1;',
      "till.set('door-state', 'closed');",
      'new Shop.Till({ total: 1 });',
      'new Shop.Named();',
      "Shop.grow('huge');",
      'till.takeSign(till);',
      'Shop.Point.swap({ z: 1 });',
      "till.discount(() => 'free');",
      'Shop.sum([1], 1);',
      "GType.registerStatic({ name: 'Bad', parent, vfuncs: { round: () => 'text' } });",
      'Plain.greet(1);',
      'Plain.sum([1]);',
    ];
    const options = { allowJs: true, checkJs: true, rootDir: '../../..' };
    expect(await refusedLines(folder, right, wrong, options)).toEqual(wrong);
  });

  test("the plugin's names stay text", async () => {
    const rude = copyOf(library);
    const bytes = fs.readFileSync(rude);
    // Each new name is as long as the old one. Nothing needs the first two to load the plugin.
    for (const [name, changed] of [
      ['SHOP_SIZE_VERY_LARGE', "SHOP_SIZE_'*/\n\x1b[2J`x"],
      ['ShopPriceFunc', '\nthrow 1;/*\r\n'],
      ['is_fragile', '\u2028throw 1'],
      ['n_prices', '*/\nfail;'],
      ['sold-out', "'+fail+'"],
    ]) {
      expect(Buffer.byteLength(changed)).toBe(name.length);
      expect(bytes.includes(`${name}\0`)).toBe(true);
      for (let at; (at = bytes.indexOf(`${name}\0`)) >= 0;) bytes.write(changed, at);
    }
    fs.writeFileSync(rude, bytes);
    const run = await bind(rude);
    expect(run.text + run.stderr).not.toMatch(CONTROLS);
    const nicks = await withModule(run, rude, (Shop) => [
      Shop.grow('small'),
      Shop.State["'+FAIL+'"],
    ]);
    expect(nicks).toEqual(["'*/\n\x1b[2j`x", "'+fail+'"]);
  });
});

test('a plugin in Vala', async () => {
  const translated = path.join(scratchFolder(), 'kiosk.c');
  fs.copyFileSync(source('kiosk.vala'), translated.replace(/c$/, 'vala'));
  tool(translated, 'valac', '--ccode', '--debug', '--pkg=gio-2.0', 'kiosk.vala');
  const library = build('gcc -g -O2', translated);
  const bound = await bind(library);
  const answer = "type: 'array', of: 'gint', lengthParam: 0, transfer: 'full'";
  fs.writeFileSync(bound.module, complete(bound.text, { list_prices: [answer] }));
  const results = await withModule(bound, library, async (Kiosk, host, { thrown }) => {
    const stand = Kiosk.Stand.newWithStock(5);
    stand.setTaste('very-sour');
    return {
      offer: stand.offer('figs'),
      taste: stand.taste,
      arrays: [stand.sum([1, 2]), stand.join(['a', 'b']), stand.listPrices()],
      isItsError: thrown(() => stand.sell(6)).code === Kiosk.StockError.GONE,
      delegate: stand.reprice((price) => price + 1),
      struct: stand.distance({ x: 1, y: 2 }),
      virtual: Kiosk.Stand.gtype.vfunc('price')(stand, 4),
      later: await stand.countLater(),
      fundamental: Kiosk.Coin.new(50).worth(),
    };
  });
  expect(results).toEqual({
    offer: 'fresh figs',
    taste: 'very-sour',
    arrays: [3, 'a+b', [1, 2]],
    isItsError: true,
    delegate: 11,
    struct: 3,
    virtual: 8,
    later: 5,
    fundamental: 50,
  });
});

test('a plugin in C++', async () => {
  const library = build('g++ -g -O2', source('depot.cc'));
  const bound = await bind(library);
  expect(bound.stderr).toContain('depot_measure: it uses a reference of C++');
  const results = await withModule(bound, library, (Depot, host, { thrown }) => ({
    functions: Object.keys(Depot).filter((name) => !/^[A-Z]/.test(name)),
    next: Depot.next(1),
    level: Depot.raise('low'),
    weight: new Depot.Box({ width: 2, weight: 1.5 }).weigh(),
    text: Depot.Label.new('crate').getText(),
    zeroedClass: thrown(() => new Depot.Label()).code,
    lifted: Depot.Crane.gtype.vfunc('lift')(new Depot.Crane(), 2),
  }));
  expect(results).toEqual({
    functions: ['next', 'raise', 'rest'],
    next: 2,
    level: 'high',
    weight: 3,
    text: 'crate',
    zeroedClass: 'ERR_INVALID_STATE',
    lifted: 6,
  });
});

test("a library of Debian's, from the debug file of its package", async () => {
  const folder = tool(__filename, 'pkg-config', '--variable=libdir', 'glib-2.0').trim();
  const bound = await bind(path.join(folder, 'liburfkill-glib.so.0'));
  expect(bound.stderr).toContain('it is bound as a plain library');
  // A new device is plain data. The other classes of this library would connect to the system's bus.
  const results = await withModule(bound, null, (Urf, { GType }) => {
    const device = Urf.Device.new();
    return {
      isOfItsType: device instanceof Urf.Device && Urf.Device.gtype === GType.fromName('UrfDevice'),
      objectPath: device.getObjectPath(),
      state: Urf.EnumState.SOFT_BLOCKED,
    };
  });
  expect(results).toEqual({ isOfItsType: true, objectPath: null, state: 'soft-blocked' });
});
