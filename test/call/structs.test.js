const { inspect } = require('node:util');
const { defineStruct, defineUnion, GModule, GType } = require('gobject-host');
const { inChild } = require('../support/child');
const { path, func, full, out, Point, flatPoint, Shape, failure, invalid } = require('./support');

const describeShape = func('describe_shape', [Shape], full('gchararray'));
const fields = {
  kind: -1,
  corners: [{}, { x: 3, y: 4 }],
  area: 2.5,
  name: 'first',
  tag: [0, 0, 9],
  next: { name: 'second' },
  weights: [1, 2, 3],
};
const described = '-1 3,4 2.5 first 9 second 6';

test('the fields lie where C has them', async () => {
  expect(BigInt(Shape.size)).toBe(func('shape_size', [], 'gsize')());
  const shape = new Shape(fields);
  expect(describeShape(shape)).toBe(described);
  expect(await describeShape.async(fields)).toBe(described);
  expect(shape).toMatchObject({ ...fields, tag: Buffer.of(0, 0, 9), weightCount: 3 });
});

test('a struct inside another is a view, which keeps its owner alive', () => {
  const shape = new Shape(fields);
  const { corners, next } = shape;
  corners[1].x = 8;
  next.name = 'renamed';
  expect(describeShape(shape)).toBe('-1 8,4 2.5 first 9 renamed 6');
  shape.release();
  expect({ x: corners[1].x, name: next.name }).toEqual({ x: 8, name: 'renamed' });
  expect(() => shape.kind).toThrow(failure('ERR_INVALID_STATE', 'released'));
});

test('a field refuses what does not fit, and stays as it was', () => {
  const shape = new Shape(fields);
  expect(() => (shape.kind = 128)).toThrow(invalid('Shape.kind'));
  expect(() => (shape.corners = [{}, { y: 0.5 }])).toThrow(invalid('Shape.corners[1].y'));
  expect(() => (shape.weightCount = 4)).toThrow(invalid("the length of 'weights'"));
  expect(() => (shape.next = new Point())).toThrow(invalid('a Shape'));
  expect(() => new Shape({ nmae: '' })).toThrow(invalid("Did you mean 'name'"));
  expect(describeShape(shape)).toBe(described);

  const ring = {};
  ring.next = ring;
  expect(() => new Shape(ring)).toThrow(invalid('at most 64 deep'));
});

test('the caller can allocate a struct for C to fill in', () => {
  const shape = func('fill_shape', [out({ type: Shape, callerAllocates: true })])();
  expect(shape).toBeInstanceOf(Shape);
  expect(shape).toMatchObject({
    kind: -3,
    name: 'filled',
    corners: [{ x: 1 }, { y: 4 }],
    next: null,
    weights: [],
  });
});

test('structs and unions are passed and returned by value', async () => {
  const byValue = (name, type) => func(name, [{ type, byValue: true }], { type, byValue: true });
  const Reals = defineStruct('Reals', { a: 'gfloat', b: 'gfloat', c: 'gdouble' });
  const Number = defineUnion('Number', { real: 'gdouble', integer: 'gint64' });
  expect(byValue('flip', Point)({ x: 1, y: 2 }).toJSON()).toEqual({ x: 2, y: 1 });
  expect(byValue('rotate', Reals)({ a: 1, b: 2, c: 3 }).toJSON()).toEqual({ a: 2, b: 3, c: 1 });
  expect(byValue('next_number', Number)({ integer: 0 }).real).toBe(5e-324);
  expect(await byValue('grow_shape', Shape).async({ area: 2, name: 'kept' })).toMatchObject({
    area: 4,
    name: 'kept',
  });

  const via = func(
    'via_point',
    [flatPoint, { callback: { params: [flatPoint], returns: flatPoint } }],
    flatPoint,
  );
  expect(via({ x: 5 }, ({ x }) => ({ y: x })).toJSON()).toEqual({ x: 0, y: 5 });
});

test('a struct that C keeps is copied, unless it is borrowed', () => {
  const copy = func('shared_point', ['gint'], Point);
  const view = func('shared_point', ['gint'], { type: Point, borrowed: true })(1);
  const first = copy(2);
  view.x += 5;
  expect({ first: first.x, now: copy(0).x }).toEqual({ first: 2, now: 7 });
});

test("a callback's changes to a struct reach C, and it may keep the struct", async () => {
  const visit = func('visit_point', [{ callback: { params: [Point] } }], 'gint');
  let kept;
  expect(visit((point) => ((kept = point).y = 7))).toBe(17);
  expect(await visit.async((point) => (point.x = 3))).toBe(32);
  expect(kept.toJSON()).toEqual({ x: 1, y: 7 });
});

test('a struct that goes to C with transfer full is a copy, with its strings', () => {
  const Named = defineStruct('Named', { name: full('gchararray'), object: full('GObject') });
  const object = GType.OBJECT.create();
  const refCount = () => func('ref_count', ['GObject'], 'guint')(object);
  const original = new Named({ name: 'a', object });
  const copy = func('echo', [full(Named)], full(Named))(original);
  original.release();
  expect({ name: copy.name, references: refCount() }).toEqual({ name: 'a', references: 2 });
  copy.object = null;
  expect(refCount()).toBe(1);
});

describe.each([
  ['GList', { type: 'GList' }],
  ['GSList', { type: 'GSList' }],
  ['array with a length', { type: 'array', lengthField: 'count' }],
  ['zero-terminated array', { type: 'array', zeroTerminated: true }],
])('a field that owns its %s', (_, spec) => {
  const Box = defineStruct('Box', { count: 'gint16', items: full({ ...spec, of: 'GObject' }) });
  const Crate = defineStruct('Crate', { tag: 'gint', box: { type: Box, byValue: true } });
  const refCount = func('ref_count', ['GObject'], 'guint');
  let object, box;
  const held = () => refCount(object) - 1;
  beforeEach(() => {
    object = GType.OBJECT.create();
    box = new Box({ items: [object, object] });
  });

  test('is freed with its struct', () => {
    expect(held()).toBe(2);
    box.release();
    expect(held()).toBe(0);
  });

  test.each([
    ['that C gets', full(Box), full(Box)],
    ['of a struct that C keeps', Box, Box],
  ])('is copied into the copy %s', (_, param, returns) => {
    const copy = func('echo', [param], returns)(box);
    expect(held()).toBe(4);
    box.release();
    expect(copy.items).toEqual([object, object]);
    copy.items = [object];
    expect(held()).toBe(1);
    copy.release();
    expect(held()).toBe(0);
  });

  test('is copied for a call by value, and into an enclosing struct', () => {
    func('echo', [{ type: Box, byValue: true }])(box);
    expect(held()).toBe(2);
    const crate = new Crate({ tag: 7, box });
    box.release();
    expect(held()).toBe(2);
    crate.release();
    expect(held()).toBe(0);
  });
});

test("a struct's own numbers and strings outlive the struct that they were copied from", () => {
  const Row = defineStruct('Row', {
    numbers: full({ type: 'array', of: 'gint', lengthField: 'count' }),
    count: 'guint8',
    words: full({ type: 'GSList', of: 'gchararray' }),
  });
  const row = new Row({ numbers: [1, -2, 3], words: ['a', 'b'] });
  const copy = func('echo', [Row], Row)(row);
  Object.assign(row, { numbers: [9, 9, 9], words: ['x', 'y'] }).release();
  expect(copy.toJSON()).toEqual({ numbers: [1, -2, 3], count: 3, words: ['a', 'b'] });
});

test.each([
  ['a pointer field', (link) => ({ next: link }), (head) => head.next],
  ['a list field', (link) => ({ others: [link] }), (head) => head.others[0]],
])('a struct that is reached through %s is that struct', (_, fieldsFor, follow) => {
  const Link = defineStruct('Link', {
    object: 'GObject',
    next: 'Link',
    others: { type: 'GSList', of: 'Link' },
  });
  const object = GType.OBJECT.create();
  const held = () => func('ref_count', ['GObject'], 'guint')(object) - 1;
  const link = new Link();
  const head = new Link(fieldsFor(link));
  link.release();
  const reached = follow(head);
  reached.object = object;
  reached.object = object;
  Object.assign(head, { next: null, others: [] }).release();
  expect({ isKept: reached.object === object, held: held() }).toEqual({ isKept: true, held: 1 });
  reached.release();
  expect(held()).toBe(0);
});

test('a struct may describe a boxed type', () => {
  const Text = defineStruct(
    'Text',
    { str: 'gchararray', len: 'gsize', allocated: 'gsize' },
    { gtype: 'GString' },
  );
  const glib = GModule.self();
  const text = glib.func('g_string_new', { params: ['gchararray'], returns: full(Text) })('ab');
  glib.func('g_string_append', { params: ['GString', 'gchararray'] })(text, 'c');
  expect(text).toMatchObject({ str: 'abc', len: 3n });
});

describe.each([
  ['a Pointer', { type: 'gpointer', free: 'sig_handle_free' }],
  ['an opaque struct', full(defineStruct('Handle', {}, { free: 'sig_handle_free' }))],
])('%s with a free function', (_, returns) => {
  const make = func('handle_new', [], returns);
  const live = func('live_handles', [], 'gint');

  test('is freed once when it is disposed of', () => {
    const handle = make();
    expect(live()).toBe(1);
    handle[Symbol.dispose]();
    handle.release();
    expect(live()).toBe(0);
    expect(() => func('echo', [returns.type])(handle)).toThrow(
      failure('ERR_INVALID_STATE', 'released'),
    );
  });

  test.each([
    ['handle_consume', full(returns.type)],
    ['handle_free', returns.type],
  ])('is not freed again after %s', (name, param) => {
    const handle = make();
    func(name, [param])(handle);
    expect(() => func(name, [param])(handle)).toThrow(
      failure('ERR_INVALID_STATE', 'has been given'),
    );
    handle.release();
    expect(live()).toBe(0);
  });
});

test('the collector frees an owned pointer, and a long chain of structs', async () => {
  const live = await inChild(async ({ GModule, defineStruct }, path, { collect }) => {
    const library = GModule.open(path);
    library.func('sig_handle_new', { returns: { type: 'gpointer', free: 'sig_handle_free' } })();
    const Link = defineStruct('Link', { next: 'Link' });
    let head = null;
    for (let count = 0; count < 50_000; count++) {
      const next = head;
      head = new Link({ next });
      next?.release();
    }
    head.release();
    await collect();
    return library.func('sig_live_handles', { returns: 'gint' })();
  }, path);
  expect(live).toBe(0);
});

test('a struct that was read from a field outlives the overwriting of that field', async () => {
  const result = await inChild(
    async ({ GModule, GType, defineStruct }, path, { collect }) => {
      const owned = (type, more) => ({ type, transfer: 'full', ...more });
      const Leaf = defineStruct('Leaf', { number: 'gint', object: owned('GObject') });
      const Branch = defineStruct('Branch', { leaf: owned(Leaf) });
      const Tree = defineStruct('Tree', {
        leaf: owned(Leaf),
        branch: owned(Branch),
        inner: { type: Branch, byValue: true },
        list: owned('GList', { of: Leaf }),
        array: owned('array', { of: { type: Leaf, byValue: true }, lengthField: 'count' }),
        count: 'guint',
      });
      const leaf = { number: 7, object: GType.OBJECT.create() };
      const countOf = GModule.open(path).func('sig_ref_count', {
        params: ['GObject'],
        returns: 'guint',
      });
      const refCount = () => countOf(leaf.object);
      const ways = {
        pointer: [{ leaf }, (tree) => tree.leaf, (tree) => (tree.leaf = null)],
        parent: [{ branch: { leaf } }, (tree) => tree.branch.leaf, (tree) => (tree.branch = null)],
        nested: [
          { branch: { leaf } },
          (tree) => tree.branch.leaf,
          (tree) => (tree.branch.leaf = null),
        ],
        inner: [{ inner: { leaf } }, (tree) => tree.inner.leaf, (tree) => (tree.inner = {})],
        list: [{ list: [leaf] }, (tree) => tree.list[0], (tree) => (tree.list = [])],
        array: [{ array: [leaf] }, (tree) => tree.array[0], (tree) => (tree.array = [])],
      };
      const results = {};
      for (const [name, [fields, read, overwrite]] of Object.entries(ways)) {
        const before = refCount();
        const tree = new Tree(fields);
        const view = read(tree);
        await collect();
        overwrite(tree);
        const { number } = view;
        view.release();
        await collect();
        results[name] = { number, isFreedWithView: refCount() === before };
      }
      return results;
    },
    path,
    { env: { MALLOC_PERTURB_: '85' } },
  );
  const right = { number: 7, isFreedWithView: true };
  expect(result).toEqual({
    pointer: right,
    parent: right,
    nested: right,
    inner: right,
    list: right,
    array: right,
  });
});

test('a copy of a struct does not depend on what the original owns', async () => {
  const result = await inChild(
    async ({ GModule, GType, defineStruct }, path, { collect }) => {
      const owned = (type, more) => ({ type, transfer: 'full', ...more });
      const Leaf = defineStruct('Leaf', { number: 'gint', object: owned('GObject') });
      const Link = defineStruct('Link', { number: 'gint', next: owned('Link') });
      const leaf = { number: 7, object: GType.OBJECT.create() };
      const refCount = GModule.open(path).func('sig_ref_count', {
        params: ['GObject'],
        returns: 'guint',
      });
      const first = (items) => items[0];
      const kinds = {
        struct: [owned(Leaf), leaf, (it) => it],
        list: [owned('GSList', { of: Leaf }), [leaf], first],
        array: [owned('array', { of: Leaf, zeroTerminated: true }), [leaf], first],
        inlineArray: [{ type: 'array', of: owned(Leaf), fixedSize: 1 }, [leaf], first, [leaf]],
        pointerArray: [owned('GPtrArray', { of: Leaf }), [leaf], first],
        table: [
          owned('GHashTable', { of: ['gchararray', Leaf] }),
          { a: leaf },
          (it) => it.get('a'),
        ],
        recursive: [owned(Link), { number: 7 }, (it) => it],
      };
      const results = {};
      for (const [name, [spec, value, leafIn, other = null]] of Object.entries(kinds)) {
        const Box = defineStruct('Box', { value: spec });
        const Crate = defineStruct('Crate', { box: { type: Box, byValue: true } });
        const number = (() => {
          const box = new Box({ value });
          const crate = new Crate({ box });
          box.value = other;
          const { number } = leafIn(crate.box.value);
          crate.box.value = other;
          return number;
        })();
        await collect();
        results[name] = { number, references: refCount(leaf.object) };
      }
      return { results, kinds: Object.keys(kinds) };
    },
    path,
    { env: { MALLOC_PERTURB_: '85' } },
  );
  const right = { number: 7, references: 1 };
  expect(result.results).toEqual(Object.fromEntries(result.kinds.map((name) => [name, right])));
});

test('a definition can refer to a later one, but cannot contain itself', () => {
  const First = defineStruct('First', {
    second: () => Second,
    release: { type: 'gint', offset: 12, writable: false },
  });
  const Second = defineStruct('Second', { first: First });
  expect(First.size).toBe(16);
  expect(new First({ second: { first: {} } }).second.first.release_).toBe(0);
  expect(() => (new First().release_ = 1)).toThrow(failure('ERR_INVALID_STATE', 'read-only'));
  expect(() => defineStruct('Self', { inner: { type: 'Self', byValue: true } })).toThrow(
    invalid('cannot contain itself'),
  );
  expect(() => defineStruct('Typo', { x: 'int' })).toThrow(failure('ERR_TYPE_NOT_FOUND', "'gint'"));
  expect(() => new (defineStruct('Opaque'))()).toThrow(failure('ERR_INVALID_STATE', 'Only C'));
});

test('a struct shows and compares by its fields', () => {
  expect(inspect(new Point({ x: 1 }))).toBe('Point { x: 1, y: 0 }');
  expect(new Point({ x: 1 })).toEqual(new Point({ x: 1 }));
  expect(new Point({ x: 1 })).not.toEqual(new Point({ x: 2 }));
  const ring = new Shape();
  ring.next = ring;
  expect(inspect(ring)).toContain('[Shape]');
  expect(ring).not.toEqual(new Shape());
  ring.next = null;
});
