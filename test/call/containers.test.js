const { GType, GValue, GModule, defineEnum, defineFlags } = require('gobject-host');
const { library, func, full, out, array, flatPoint, failure, invalid } = require('./support');

const text = full('gchararray');
const glib = GModule.self();
const refCount = func('ref_count', ['GObject'], 'guint');

test.each([
  ['buffer', 'buffer'],
  ['array', array('guint8')],
])('C gets a megabyte in place as a borrowed %s', (_, spec) => {
  const addressOf = glib.func('g_strchomp', { params: [spec], returns: 'gsize' });
  const bytes = new Uint8Array(1_000_000);
  expect(addressOf(bytes.subarray(1234)) - addressOf(bytes)).toBe(1234n);
});

describe('lists', () => {
  test('C can walk a GList from either end', () => {
    const join = func('join_list', [{ type: 'GList', of: 'gchararray' }], text);
    expect(join(['a', 'b', 'c'])).toBe('cba');
    expect(join([])).toBe('');
  });

  test('integers are held in the pointers, with their sign', () => {
    const countDown = func('count_down', ['gint'], {
      type: 'GSList',
      of: 'gint',
      transfer: 'container',
    });
    expect(countDown(2)).toStrictEqual([2, 1, 0, -1]);
    expect(countDown(-2)).toStrictEqual([]);
    expect(countDown(5000)).toHaveLength(5002);
  });

  test('a ring is an error and not a hang', () => {
    expect(func('ring', [], { type: 'GList', of: 'gpointer' })).toThrow(invalid('16777216'));
  });

  test.each([
    { transfer: 'full', freesItems: true },
    { transfer: 'full', freesItems: false },
    { transfer: 'container', freesItems: true },
  ])('a GPtrArray leaves each wrapper the only reference: %j', ({ transfer, freesItems }) => {
    const objects = func('objects', ['guint', 'gboolean'], {
      type: 'GPtrArray',
      of: 'GObject',
      transfer,
    });
    expect(objects(2, freesItems).map((object) => refCount(object))).toEqual([1, 1]);
  });

  test("without 'of', a GPtrArray stays boxed and a GList says what it needs", () => {
    expect(func('objects', ['guint', 'gboolean'], full('GPtrArray'))(0, true).gtype.name).toBe(
      'GPtrArray',
    );
    expect(() => func('ring', [], 'GList')).toThrow(invalid("{ type: 'GList', of:"));
  });
});

describe('tables', () => {
  const words = { type: 'GHashTable', of: ['gchararray', 'gchararray'] };

  test('a table from GLib is a Map', () => {
    const params = ['gchararray', 'gssize', 'gchararray', 'guint'];
    const parse = glib.func('g_uri_parse_params', { params, returns: full(words), throws: true });
    expect(parse('a=1&b=2', -1, '&', 0)).toEqual(new Map(Object.entries({ a: '1', b: '2' })));
  });

  test('a plain object will do, and C may keep a reference to a table that it borrows', () => {
    func('store_table', [words])({ key: 'value' });
    expect(func('take_stored', ['gchararray'], text)('key')).toBe('value');
  });

  test('64-bit numbers are pointed at', () => {
    const lookUp = func(
      'look_up_real',
      [{ type: 'GHashTable', of: ['gint64', 'gdouble'] }, 'gint64'],
      'gdouble',
    );
    expect(lookUp(new Map([[2n ** 40n, 0.5]]), 2n ** 40n)).toBe(0.5);
    expect(() => lookUp({ 1: 2 }, 1)).toThrow(invalid('a Map'));
  });

  test('a set, whose keys are their own values, is freed once', () => {
    expect(func('set_of', ['gchararray'], full(words))('one')).toEqual(new Map([['one', 'one']]));
  });
});

describe('arrays', () => {
  const shorts = array('gint16', { lengthParam: 2 });
  const dot = func('dot', [shorts, shorts, 'guint8'], 'gint');

  test('JavaScript does not pass the length, and any typed array will do', async () => {
    expect(dot([1, -2], Int16Array.of(3, 4))).toBe(-5);
    expect(await dot.async(Float64Array.of(2), Buffer.of(4))).toBe(8);
    expect(dot([], [])).toBe(0);
  });

  test('a length that does not fit, or that differs from a shared one, is refused', () => {
    expect(() => dot(Array(256).fill(1), Array(256).fill(1))).toThrow(
      invalid('parameter 1: its length, 256, does not fit parameter 3'),
    );
    expect(() => dot([1], [1, 2])).toThrow(invalid('parameter 2: expected 1 items'));
    expect(() => dot(Float64Array.of(0.5), [1])).toThrow(invalid('parameter 1[0]'));
  });

  test('an inout array has an inout length', () => {
    const items = full(array('gint', { lengthParam: 1, inout: true }));
    expect(func('append', [items, { type: 'gint', inout: true }, 'gint'])([1, 2], 3)).toStrictEqual(
      [1, 2, 3],
    );
  });

  test('bytes are a Buffer', () => {
    const decode = glib.func('g_base64_decode', {
      params: ['gchararray', out('gsize')],
      returns: full(array('guint8', { lengthParam: 1 })),
    });
    expect(decode('AAEC')).toEqual(Buffer.of(0, 1, 2));
  });

  test('the caller allocates as many items as it asks for', () => {
    const squares = func('squares', [
      out(array('gdouble', { lengthParam: 1, callerAllocates: true })),
      'gint',
    ]);
    expect(squares(4)).toStrictEqual([0, 1, 4, 9]);
    expect(() => squares(-1)).toThrow(invalid('a length from 0'));
    expect(
      func('fill_array', [out({ type: 'GArray', of: 'gint', callerAllocates: true })])(),
    ).toEqual([4, 5]);
  });

  test('structs and GValues may lie in the array itself', () => {
    const sum = func('sum_points', [array(flatPoint, { lengthParam: 1 }), 'gsize'], 'gint');
    expect(sum([{ x: 2, y: 3 }, new flatPoint.type({ x: 1, y: 4 })])).toBe(10);
    const describeValues = func(
      'describe_values',
      [array({ type: 'GValue', byValue: true }, { lengthParam: 1 }), 'guint'],
      text,
    );
    expect(describeValues(['a', new GValue('guchar', 1)])).toBe('gchararray;guchar;');
  });

  test('a wrong count, or a zero that would end the array early, is refused', () => {
    expect(() => func('echo', [array('gint', { fixedSize: 2 })])([1])).toThrow(invalid('2 items'));
    expect(() => func('echo', [array('gint', { zeroTerminated: true })])([1, 0, 2])).toThrow(
      invalid('parameter 1[1]'),
    );
  });

  test('NULL is an empty array, unless the array is nullable', () => {
    const nothing = (more) =>
      func(
        'echo',
        [{ type: 'gpointer', skip: true }],
        array('gint', { zeroTerminated: true, ...more }),
      )();
    expect(nothing()).toEqual([]);
    expect(nothing({ nullable: true })).toBeNull();
  });
});

test('a bad item is refused with its path, before C is called and with nothing kept', () => {
  const object = GType.OBJECT.create();
  const table = { type: 'GHashTable', of: ['gchararray', { type: 'GList', of: flatPoint.type }] };
  const call = func('count_call', [full({ type: 'GList', of: 'GObject' }), table]);
  const points = [{}, {}, {}, { x: 'one' }];
  expect(() => call([object], { a: points })).toThrow(
    invalid("parameter 2['a'][3].x: expected an integer"),
  );
  expect(() => call([object], new Map([[1, []]]))).toThrow(invalid('parameter 2, a key'));

  // Only the addon can tell that this length does not fit, when it has converted the list.
  const late = func('count_call', [
    full({ type: 'GList', of: 'GObject' }),
    array('gint', { lengthParam: 2 }),
    'gint8',
  ]);
  expect(() => late([object], Array(200).fill(0))).toThrow(invalid('does not fit'));
  expect({ calls: func('calls', [], 'gint')(), references: refCount(object) }).toEqual({
    calls: 0,
    references: 1,
  });
});

test('inout parameters come back among the results', () => {
  const swap = func('swap', [
    { type: 'gint', inout: true },
    { ...text, inout: true },
  ]);
  expect(swap(7, 'four')).toStrictEqual([4, '7']);
  expect(func('double_value', [{ type: 'GValue', inout: true }])(21)).toBe(42);
});

test("a variadic function gets C's promotions", () => {
  const params = ['gchararray', 'gfloat', 'gint8', 'guint16', 'gdouble', 'gchararray'];
  const format = glib.func('g_strdup_printf', { params, returns: text, variadicFrom: 1 });
  expect(format('%.1f %d %d %.2f %s', 1.5, -1, 65535, 0.25, 'end')).toBe('1.5 -1 65535 0.25 end');
  expect(() => format('', 1, 128, 0, 0, '')).toThrow(invalid('parameter 3'));
});

test('a file name that is not UTF-8 is a Buffer', () => {
  const baseName = glib.func('g_path_get_basename', {
    params: ['filename'],
    returns: full('filename'),
  });
  expect(baseName('/tmp/é')).toBe('é');
  expect(baseName(Buffer.from('/tmp/\xe9', 'latin1'))).toEqual(Buffer.of(0xe9));
  expect(() => baseName(Buffer.of(1, 0, 1))).toThrow(invalid('zero bytes'));
});

test('any typed array or DataView is a buffer', async () => {
  const squares = func('squares', ['buffer', 'gint']);
  const [direct, pooled] = [new Float64Array(3), new Float64Array(4)];
  squares(new DataView(direct.buffer), 3);
  await squares.async(pooled.subarray(1), 3);
  expect({ direct: [...direct], pooled: [...pooled] }).toEqual({
    direct: [0, 1, 4],
    pooled: [0, 0, 1, 4],
  });
});

test('enums and flags need no GType, and bool has one byte', () => {
  const Mode = defineFlags('Mode', { read: 1, write: 2, top: 1 << 31 });
  const Size = defineEnum('Size', { small: -1, large: 100 }, { type: 'gint8' });
  expect(func('echo', [Mode], Mode)(['top', 'read'])).toEqual(['read', 'top']);
  const sizes = array(Size, { fixedSize: 2 });
  expect(func('echo', [sizes], array('gint8', { fixedSize: 2 }))(['small', 'large'])).toEqual([
    -1, 100,
  ]);
  expect(() => func('echo', [Size])('medium')).toThrow(invalid("'small', 'large'"));
  expect(() => defineEnum('Big', { big: 128 }, { type: 'gint8' })).toThrow(invalid('Big.big'));
  expect(func('not', ['bool'], 'bool')(true)).toBe(false);
});

test("an instance of a library's own fundamental type has a reference of its own", () => {
  const live = func('live_tokens', [], 'gint');
  const token = func('token_new', [], full('SigToken'))();
  const copies = [
    func('echo', ['SigToken'], 'SigToken')(token),
    func('echo', [full('SigToken')], full('SigToken'))(token),
  ];
  expect(copies[0].gtype).toBe(library.type('SigToken'));
  for (const copy of copies) copy.release();
  expect(live()).toBe(1);
  token.release();
  expect(live()).toBe(0);
});

test.each([
  ['char*', "'gchararray'"],
  ['const gchar *', "'gchararray'"],
  ['string', "'gchararray'"],
  ['int', "'gint'"],
  ['uint32_t', "'guint32'"],
  ['int *', "{ type: 'gint', out: true }"],
  ['GObject*', "'GObject'"],
])('the error for %s gives our spelling', (name, advice) => {
  expect(() => func('echo', [name])).toThrow(failure('ERR_TYPE_NOT_FOUND', `Write ${advice}`));
});

const nested = (depth) => (depth === 0 ? 'gint' : { type: 'GList', of: nested(depth - 1) });
test.each([
  [{ returns: array('gint') }, "needs 'lengthParam'"],
  [{ params: [array('gint', { lengthParam: 1 }), 'gdouble'] }, 'must be an integer'],
  [{ params: [array('gint', { lengthParam: 0 })] }, 'must be an integer'],
  [{ params: [array('gint', { lengthParam: 1 }), out('gint')] }, "cannot be 'out'"],
  [{ params: [{ type: 'gint', of: 'gint' }] }, "'of' is only for"],
  [{ params: [{ type: 'gchararray', transfer: 'container' }] }, 'no container'],
  [{ params: [{ type: 'GList', of: flatPoint }] }, "Leave out 'byValue'"],
  [{ params: [{ type: 'GHashTable', of: 'gint' }] }, '[key, value]'],
  [{ params: [nested(9)] }, 'at most 8 deep'],
  [{ params: [{ callback: {}, scope: 'notified' }] }, "'destroyNotify'"],
  [{ params: [out({ type: 'gint', callerAllocates: true })] }, "'callerAllocates' is for"],
])('a bad signature is refused: %#', (signature, words) => {
  expect(() => library.func('sig_echo', signature)).toThrow(invalid(words));
});
