// Namespaces in this process, which also shows that they work under Jest.
const fs = require('node:fs');
const { GError, GModule, GType, GVariant } = require('gobject-host');
const { defineNamespace, loadNamespace } = require('gobject-host/introspection');
const { libraryName, scratchFolder } = require('../support/fixtures');
const { thrown } = require('../support/tools');
const { conformance, intro } = require('./support');

const folder = scratchFolder();
fs.writeFileSync(`${folder}/notes.txt`, 'some notes');

const early = GModule.open('libgio-2.0.so.0').func('g_file_new_for_path', {
  params: ['gchararray'],
  returns: { type: 'GObject', transfer: 'full' },
})('/made/early');

const Gio = loadNamespace('Gio', '2.0');
const GLib = loadNamespace('GLib', '2.0');
const Intro = loadNamespace('Intro', '1.0', { searchPath: [intro()] });
const Regress = loadNamespace('Regress', '1.0', { searchPath: [conformance.Regress()] });

const refusal = (text) => ({
  name: 'HostError',
  code: 'ERR_INVALID_STATE',
  message: expect.stringMatching(text),
});

describe('members', () => {
  test('the same arguments give the same namespace, and it can be awaited', async () => {
    expect(await loadNamespace('Gio', '2.0')).toBe(Gio);
  });

  test('constants keep their names and types', () => {
    const { BOOL_CONSTANT, DOUBLE_CONSTANT, MININT64, Mixed_Case_Constant, UTF8_CONSTANT } =
      Regress;
    expect({
      BOOL_CONSTANT,
      DOUBLE_CONSTANT,
      MININT64,
      Mixed_Case_Constant,
      UTF8_CONSTANT,
    }).toEqual({
      BOOL_CONSTANT: true,
      DOUBLE_CONSTANT: 44.22,
      MININT64: -(2n ** 63n),
      Mixed_Case_Constant: 4423,
      UTF8_CONSTANT: 'const ♥ utf8',
    });
  });

  test('a member of an enum is what a call gives, and flags can be combined', () => {
    const flags = Gio.FileQueryInfoFlags.NONE | Gio.FileQueryInfoFlags.NOFOLLOW_SYMLINKS;
    expect(Gio.File.newForPath(folder).queryFileType(flags)).toBe(Gio.FileType.DIRECTORY);
    expect(Gio.FileType.SYMBOLIC_LINK).toBe('symbolic-link');
    expect(thrown(() => Gio.File.newForPath('/no/such').read())).toMatchObject({
      name: 'GError',
      code: Gio.IOErrorEnum.NOT_FOUND,
    });
    expect(Gio.IOErrorEnum.domain).toBe('g-io-error-quark');
  });

  test('every member of GLib, GObject and Gio can be read', () => {
    const all = [GLib, loadNamespace('GObject', '2.0'), Gio].flatMap(Object.values);
    expect(all.length).toBeGreaterThan(1500);
    expect(all).not.toContain(undefined);
  });

  test('a wrong argument names the function, and trailing nullable ones may be left out', () => {
    expect(thrown(() => Gio.File.newForPath(5)).message).toMatch(
      /^Gio\.File\.newForPath, parameter 1/,
    );
    expect(thrown(() => Gio.File.newForPath()).code).toBe('ERR_INVALID_VALUE');
    expect(thrown(() => Gio.File.prototype.getPath.call(new Gio.Cancellable())).message).toMatch(
      /expected a GFile/,
    );
    expect(early.queryExists()).toBe(false);
  });
});

describe('classes', () => {
  test('a wrapper has its methods, even one from before the namespace was loaded', () => {
    expect(early.getBasename()).toBe('early');
    expect(GType.fromName('GCancellable').create().isCancelled()).toBe(false);
  });

  test('instanceof follows classes and interfaces', () => {
    const { Object: Base } = loadNamespace('GObject', '2.0');
    const isA = (value) => [Gio.File, Base, Gio.Cancellable].filter((it) => value instanceof it);
    expect(isA(early)).toEqual([Gio.File, Base]);
    expect(isA(new Gio.Cancellable())).toEqual([Base, Gio.Cancellable]);
    expect([null, 5, {}].flatMap(isA)).toEqual([]);
  });

  test('new takes properties, and is refused for what has no instances', () => {
    expect(new Gio.SimpleAction({ name: 'quit' }).getName()).toBe('quit');
    expect(thrown(() => new Gio.File())).toEqual(refusal(/an interface.*Gio\.File\.newFor/));
    expect(thrown(() => new Gio.InputStream())).toEqual(refusal(/abstract/));
    expect(thrown(() => new (class extends Gio.Cancellable {})())).toEqual(
      refusal(/registerStatic/),
    );
  });

  test("a method gives way to a property, to a wrapper's own member and to then", async () => {
    const gauge = await new Intro.Gauge();
    expect({
      property: gauge.level,
      level: gauge.level_(),
      emit: gauge.emit_(),
      then: gauge.then_(),
    }).toEqual({ property: 1, level: 2, emit: 3, then: 4 });
    expect(gauge.emit).toBe(early.emit);
  });

  test('to_string of an object is both toString and toString_', () => {
    const address = Gio.InetAddress.newLoopback('ipv4');
    expect([`${address}`, address.toString_()]).toEqual(['127.0.0.1', '127.0.0.1']);
  });

  test('a boxed value from a property, and a GVariant, have their methods', () => {
    const action = Gio.SimpleAction.new('open', GLib.VariantType.new('as'));
    expect(action.parameterType.isArray()).toBe(true);
    expect(action.parameterType).toBeInstanceOf(GLib.VariantType);
    expect(new GVariant('ai', [1, 2]).nChildren()).toBe(2n);
  });

  test('a function and a method run on a pool thread', async () => {
    const thread = Intro.getThread();
    expect({ now: Intro.isThread(thread), onPool: await Intro.isThread.async(thread) }).toEqual({
      now: true,
      onPool: false,
    });
    expect(await early.getBasename.async(early)).toBe('early');
  });

  test('a virtual function is called, overridden and chained up to with no description', () => {
    const type = GType.registerStatic({
      name: 'OffsetGauge',
      parent: Intro.Gauge.gtype,
      vfuncs: { scaleValue: (value, chainUp) => chainUp(value) + 1 },
    });
    expect(Intro.Gauge.gtype.vfunc('scale_value')(new Intro.Gauge(), 5)).toBe(10);
    expect(type.create().scaleValue(5)).toBe(11);
  });

  test("an interface of Gio is implemented, and C's functions use it", () => {
    const items = [new Gio.Cancellable(), new Gio.Cancellable()];
    const model = GType.registerStatic({
      name: 'TwoItems',
      interfaces: [Gio.ListModel.gtype],
      vfuncs: {
        getItemType: () => Gio.Cancellable.gtype,
        getNItems: () => items.length,
        getItem: (position) => items[position] ?? null,
      },
    }).create();
    expect(model.getNItems()).toBe(2);
    expect(model.getItem(1)).toBe(items[1]);
  });
});

describe('promises', () => {
  const notes = Gio.File.newForPath(`${folder}/notes.txt`);

  test('an asynchronous pair gives what its finishing function gives', async () => {
    const [ok, bytes] = await notes.loadContentsAsync();
    expect({ ok, text: bytes.toString() }).toEqual({ ok: true, text: 'some notes' });
    await expect(early.loadContentsAsync()).rejects.toBeInstanceOf(GError);
  });

  test('the bytes of an operation stay alive until it ends', async () => {
    const copy = Gio.File.newForPath(`${folder}/copy.txt`);
    const text = 'x'.repeat(300_000);
    await copy.replaceContentsAsync(Buffer.from(text), null, false, []);
    expect(fs.readFileSync(`${folder}/copy.txt`, 'utf8')).toBe(text);
  });

  test('a signal cancels it, before or after it has started', async () => {
    const controller = new AbortController();
    const waiting = new Intro.Gauge().waitAsync(false, { signal: controller.signal });
    controller.abort('enough');
    await expect(waiting).rejects.toBe('enough');
    await expect(notes.loadContentsAsync({ signal: controller.signal })).rejects.toBe('enough');
  });

  test('wrong arguments reject', async () => {
    await expect(new Intro.Gauge().waitAsync()).rejects.toThrow(/1 argument/);
    await expect(notes.loadContentsAsync({ singal: 1 })).rejects.toThrow(/singal/);
  });

  test('one that would fill a buffer later is refused', () => {
    expect(thrown(() => notes.read().readAsync(10, 0))).toEqual(refusal(/readBytesAsync/));
  });
});

describe('safety', () => {
  test.each([
    ['unref', () => new Gio.Cancellable().unref()],
    ['ref', () => new Gio.Cancellable().ref()],
    ['refSink', () => new Gio.Cancellable().refSink()],
    ['forceFloating', () => new Gio.Cancellable().forceFloating()],
    ["a boxed value's unref", () => GLib.DateTime.newNowUtc().unref()],
    ["a boxed value's free", () => GLib.Date.new().free()],
    ["a variant's takeRef", () => new GVariant('i', 1).takeRef()],
    ["a struct's free", () => Intro.takeTicket().free()],
    ['g_free', () => GLib.free(null)],
    ['g_strfreev', () => GLib.strfreev('a')],
    ['g_hash_table_destroy', () => GLib.HashTable.destroy(new Map())],
  ])('%s throws', (_, action) => {
    expect(thrown(action)).toEqual(refusal(/cannot be used: it would (free|upset)/));
  });

  test('unref is refused on a pool thread too, and the object lives on', async () => {
    const object = new Gio.Cancellable();
    await expect(object.unref.async(object)).rejects.toThrow(/would free/);
    expect(object.isCancelled()).toBe(false);
  });

  test("a struct that is ours is freed once, by the library's own function", () => {
    const ticket = Intro.takeTicket();
    const count = ticket.getNumber();
    ticket.release();
    ticket.release();
    expect(Intro.countTickets()).toBe(count - 1);
  });

  test('a string that C keeps for ever outlives the call', () => {
    const quark = GLib.quarkFromStaticString('kept by GLib');
    GLib.quarkTryString('something else entirely');
    expect(GLib.quarkToString(quark)).toBe('kept by GLib');
  });

  test('a match keeps the text that it points into', async () => {
    const regex = GLib.Regex.new('b+', [], []);
    const matches = [regex.match('abbbc', []), await regex.match.async(regex, 'abc', [])];
    GLib.strdup('zzzzz');
    expect(matches.map(([, match]) => match.fetch(0))).toEqual(['bbb', 'b']);
  });

  test('a function that the typelib does not describe fully says what is missing', () => {
    expect(thrown(() => GLib.atomicIntGet(1))).toEqual(
      refusal(/GLib\.atomicIntGet cannot be used: its parameter 'atomic' is a pointer/),
    );
  });

  test('a struct with bit fields gives only the fields before them', () => {
    const [packed, outer] = [Intro.packedPeek(), Intro.Outer.peek()];
    expect({ first: packed.first, before: outer.before }).toEqual({ first: 2, before: 1 });
    for (const action of [
      () => packed.high,
      () => packed.last,
      () => new Intro.Packed(),
      Intro.packedFill,
    ]) {
      expect(thrown(action)).toEqual(refusal(/bit fields/));
    }
    expect(thrown(() => outer.after)).toEqual(refusal(/contains a Intro\.Packed/));
  });

  test("GDate's fields throw, and its methods work", () => {
    const date = GLib.Date.newDmy(29, 'february', 2024);
    expect(date.getDayOfYear()).toBe(60);
    expect(thrown(() => date.year)).toEqual(refusal(/bit fields/));
    expect(thrown(() => new GLib.Date({ year: 2024 }))).toEqual(refusal(/bit fields/));
  });
});

describe('structs', () => {
  test('a plain one is made here or copied from C, and has its methods either way', () => {
    const [first, second] = [Intro.makePoint(1, 2), Intro.makePoint(3, 4)];
    expect([first.sum(), second.sum(), new Intro.Point({ x: 5 }).sum()]).toEqual([3, 7, 5]);
    expect(first).toBeInstanceOf(Intro.Point);
    expect(thrown(() => new Intro.Point({ z: 1 })).message).toMatch(
      /z: Intro.Point has no such field/,
    );
    expect(thrown(() => new Intro.Ticket())).toEqual(refusal(/opaque/));
  });

  test('fields may be objects, unions, arrays and lists', () => {
    const object = new Regress.TestObj();
    expect(new Regress.TestStructC({ obj: object }).obj).toBe(object);
    const struct = new Regress.TestStructE({ someType: 'gint' });
    struct.someUnion[1].vInt = -1;
    expect([struct.someType, struct.someUnion[0].vUint, struct.someUnion[1].vUint]).toEqual([
      GType.INT,
      0,
      2 ** 32 - 1,
    ]);
    expect(new Regress.TestStructD({ list: [object] }).list[0]).toBe(object);
  });

  test('a private field cannot be written', () => {
    expect(thrown(() => new Regress.TestPrivateStruct({ thisIsPrivate: 1 })).message).toMatch(
      /read-only/,
    );
  });
});

describe('options and models', () => {
  test.each([
    [{ searchPath: '/one' }, /searchPath/],
    [{ plugin: {} }, /loadPlugin/],
    [{ path: [] }, /path/],
  ])('%j is refused', (options, text) => {
    expect(thrown(() => loadNamespace('Gio', '2.0', options))).toMatchObject({
      code: 'ERR_INVALID_VALUE',
      message: expect.stringMatching(text),
    });
  });

  test('a missing library names the folders', () => {
    fs.copyFileSync(
      `${conformance.GIMarshallingTests()}/GIMarshallingTests-1.0.typelib`,
      `${folder}/GIMarshallingTests-1.0.typelib`,
    );
    const { code, message } = thrown(() =>
      loadNamespace('GIMarshallingTests', '1.0', { searchPath: [folder] }),
    );
    expect(code).toBe('ERR_PLUGIN_NOT_FOUND');
    expect(message).toContain(
      `${libraryName('gimarshallingtests')}, the library of the namespace GIMarshallingTests. Tried: ${folder}`,
    );
  });

  test('a written model works, and a faulty member fails alone', () => {
    const Text = defineNamespace({
      name: 'Text',
      functions: {
        to_upper: { symbol: 'g_ascii_toupper', params: ['gchar'], returns: 'gchar' },
        unknown: { symbol: 'g_ascii_toupper', params: ['Text.Nothing'] },
        unfinished: { symbol: 'g_strdup', unusable: 'nobody has said who frees its result' },
      },
    });
    expect(Text.toUpper(97)).toBe(65);
    expect(thrown(Text.unknown)).toEqual(refusal(/Text\.Nothing is not described/));
    expect(thrown(Text.unfinished)).toEqual(refusal(/who frees/));
  });
});
