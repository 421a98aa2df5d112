const { inspect } = require('node:util');
const { GValue } = require('gobject-host');
const { Caps, Structure } = require('gobject-host/gstreamer');

test.each([
  'ssrc=(uint)1234',
  'channel-mask=(bitmask)0x0000000000000003',
  'gain=(float)0.5',
  'ratio=(double)2',
  'offset=(guint64)5',
  'state=(GstState)playing',
  'flags=(GstSeekFlags)GST_SEEK_FLAG_FLUSH',
  'title=(string)NULL',
  'codec_data=(buffer)01ff',
  'taps=(float)< 1, 2 >',
])('the field %s keeps its type in new caps', (field) => {
  const caps = Caps.from(`audio/x-raw, ${field}`);
  const { name, fields } = caps.structures[0];
  const [[key, value]] = Object.entries(fields);
  expect(String(Caps.from({ name, fields: { ...fields, rate: 1 } }))).toBe(`${caps}, rate=(int)1`);
  expect(String(Caps.from({ name: 'other', fields: { [key]: value } }))).toBe(
    String(caps).replace(name, 'other'),
  );
});

test('a value that did not come from C, or has a type of its own, is not affected', () => {
  const copy = ({ name, fields }) => String(Structure.from({ name, fields: { ...fields } }));
  expect(copy(Structure.from('a, count=(uint)1'))).toBe('a, count=(uint)1;');
  expect(copy({ name: 'a', fields: { count: 2, other: 1 } })).toBe(
    'a, count=(int)2, other=(int)1;',
  );
  expect(copy({ name: 'a', fields: { count: new GValue('gint', 1) } })).toBe('a, count=(int)1;');
  expect(copy(Structure.from('a, count=(int)1'))).toBe('a, count=(int)1;');
});

test('a structure shows and compares by its fields, which are read on first use', () => {
  expect(inspect(Structure.from('a, n=1'))).toBe("Structure { name: 'a', fields: { n: 1 } }");
  expect(Structure.from('a, n=1')).toEqual(Structure.from('a, n=1'));
  expect(Structure.from('a, n=1')).not.toEqual(Structure.from('a, n=2'));
});

test("caps and structures go to a namespace's methods and come back", () => {
  const Gst = require('gobject-host/introspection').loadNamespace('Gst', '1.0');
  const mine = Caps.from('video/x-raw, width=[2, 64]');
  const common = Gst.Caps.fromString('video/x-raw, width=8').intersect(mine);
  expect(Caps.from(common).structures[0].fields).toEqual({ width: 8 });
  expect(Structure.from(common.getStructure(0)).name).toBe('video/x-raw');
});
