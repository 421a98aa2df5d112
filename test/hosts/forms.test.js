const { Boxed, GModule, GType, readField, registerValueForm } = require('gobject-host');

const glib = GModule.self();
for (const name of ['g_gstring_get_type', 'g_date_get_type'])
  glib.func(name, { returns: 'GType' })();
const own = { type: 'GString', transfer: 'full' };
const makeString = glib.func('g_string_new', { params: ['gchararray'], returns: own });
const hash = glib.func('g_string_hash', { params: ['GString'], returns: 'guint' });

test("readField reads a struct's fields, and refuses what is out of place", () => {
  const string = makeString('seven!!');
  expect({
    text: readField(string, 0, 'gchararray'),
    length: readField(string, 8, 'guint64'),
  }).toEqual({ text: 'seven!!', length: 7n });
  const object = GType.OBJECT.create();
  expect(readField(object, 0, 'gpointer').address).toBe(GType.OBJECT.peekClass().address);

  expect(() => readField(object, 24, 'guint')).toThrow(/outside the struct, which has 24 bytes/);
  expect(() => readField(string, 4, 'guint64')).toThrow(/not aligned/);
  expect(() => readField(string, 8, 'gchararray')).toThrow(/target .* not in readable memory/);
  expect(() => readField(readField(string, 8, 'gpointer'), 0, 'gint')).toThrow(/not in readable/);
  expect(() => readField(string, -8, 'gint')).toThrow(/readField, offset/);
  expect(() => readField(string, 0, 'void')).toThrow(/a type with values/);
  expect(() => readField(4096n, 0, 'gint')).toThrow(/expected a Pointer/);
  string.release();
  expect(() => readField(string, 0, 'gchararray')).toThrow(/has been released/);
});

test('a form converts in both directions until it is disposed of', () => {
  const expected = hash(makeString('text'));
  const form = {
    fromC: (boxed) => Object.freeze({ text: readField(boxed, 0, 'gchararray') }),
    toC: (value) => (typeof value === 'string' ? Boxed.of(makeString(value)) : undefined),
  };
  const registration = registerValueForm('GString', form);
  const value = makeString('text');
  expect(value).toEqual({ text: 'text' });
  expect([hash(value), hash('text'), hash(Boxed.of(value))]).toEqual(Array(3).fill(expected));
  expect(() => hash({ text: 'text' })).toThrow(/expected a GString/);
  expect(() => registerValueForm('GString', form)).toThrow(/has a form already/);

  registration[Symbol.dispose]();
  expect(makeString('text')).toBeInstanceOf(Boxed);
  expect(() => hash('text')).toThrow(/expected a GString/);
});

test('only opaque types take a form, and only foreign ones have a blank value', () => {
  expect(() => registerValueForm('GBytes', { fromC: String })).toThrow(/opaque/);
  expect(() => registerValueForm('GDate', {})).toThrow(/fromC: expected a function/);
  expect(() => Boxed.blank('GDate')).toThrow(/a fundamental type/);
  expect(Boxed.of({})).toBeNull();
});
