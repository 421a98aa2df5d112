const { GValue } = require('gobject-host');
const { Caps, Fraction, Structure, makeElement } = require('gobject-host/gstreamer');

const refusal = (pattern) =>
  expect.objectContaining({ code: 'ERR_INVALID_VALUE', message: expect.stringMatching(pattern) });

test('caps are structures whose fields have plain forms', () => {
  const text =
    'video/x-raw, format={ RGB, I420 }, width=[ 2, 64, 2 ], framerate=[ 1/2, 30/1 ], ' +
    'pixel-aspect-ratio=4/3; audio/x-raw, channel-mask=(bitmask)0x3, gain=[ 0.5, 1.5 ], ' +
    'rows=< < 1, 2 >, < 3, 4 > >, size=(gint64)[ 1, 5 ], flags=(flagset)1:3';
  const { caps } = makeElement('capsfilter', { caps: text });
  expect(caps).toBeInstanceOf(Caps);
  expect(caps.structures.map(({ name, fields }) => ({ name, fields }))).toEqual([
    {
      name: 'video/x-raw',
      fields: {
        format: ['RGB', 'I420'],
        width: { min: 2, max: 64, step: 2 },
        framerate: { min: new Fraction(1, 2), max: new Fraction(30) },
        'pixel-aspect-ratio': new Fraction(4, 3),
      },
    },
    {
      name: 'audio/x-raw',
      fields: {
        'channel-mask': 3n,
        gain: { min: 0.5, max: 1.5 },
        rows: [
          [1, 2],
          [3, 4],
        ],
        size: { min: 1n, max: 5n, step: 1n },
        flags: { flags: 1, mask: 3 },
      },
    },
  ]);
  expect(String(Caps.from(String(caps)))).toBe(String(caps));
  expect({ any: Caps.from('ANY').isAny, empty: Caps.from([]).isAny, ordinary: caps.isAny }).toEqual(
    { any: true, empty: false, ordinary: false },
  );
});

test('a value that came from C goes back with its exact type', () => {
  const [{ name, fields }] = Caps.from(
    'video/x-raw, format={ RGB, I420 }, width=[ 2, 64 ]',
  ).structures;
  const filter = makeElement('capsfilter', { caps: { name, fields: { ...fields, height: 9 } } });
  expect(String(filter.caps)).toBe(
    'video/x-raw, format=(string){ RGB, I420 }, width=(int)[ 2, 64 ], height=(int)9',
  );
  expect(String(makeElement('capsfilter', { caps: filter.caps }).caps)).toBe(String(filter.caps));
});

test('a structure is made from text or from fields', () => {
  const fields = { on: true, rate: new Fraction(50, 2), taps: [1, 0.5], n: new GValue('guint', 1) };
  expect(String(Structure.from({ name: 'a', fields }))).toBe(
    'a, on=(boolean)true, rate=(fraction)25/1, taps=(double)< 1, 0.5 >, n=(uint)1;',
  );
  const session = makeElement('rtpsession', { sdes: 'application/x-rtp-source-sdes, cname=me' });
  expect(session.sdes).toBeInstanceOf(Structure);
  expect(session.sdes.fields).toEqual({ cname: 'me' });
});

test('a fraction is an object, a string or a whole number', () => {
  const parser = makeElement('rawvideoparse');
  const given = [new Fraction(30000, 1001), { numerator: 2, denominator: 4 }, '24/1', 60];
  const read = given.map((value) => ((parser.framerate = value), parser.framerate));
  expect(read.map(String)).toEqual(['30000/1001', '1/2', '24/1', '60/1']);
  expect(read[1] * 2).toBe(1);
  for (const value of ['1/0', 0.5, 'fast', null, 2 ** 31]) {
    expect(() => (parser.framerate = value)).toThrow(refusal(/GstRawVideoParse.framerate/));
  }
  expect(String(parser.framerate)).toBe('60/1');
});

test('value arrays are arrays', () => {
  expect(makeElement('audiofirfilter', { kernel: [1, 0.25] }).kernel).toEqual([1, 0.25]);
  expect(makeElement('rawvideoparse', { planeStrides: [640, 320, 320] }).planeStrides).toEqual([
    640, 320, 320,
  ]);
  const half = new GValue('gfloat', 0.5);
  for (const mixMatrix of [[[half, half]], '<<(float)0.5, (float)0.5>>']) {
    expect(makeElement('audioconvert', { mixMatrix }).mixMatrix).toEqual([[0.5, 0.5]]);
  }
});

test('what does not fit is refused', () => {
  const circle = [];
  circle.push(circle);
  const withField = (x) => () => Structure.from({ name: 'a', fields: { x } });
  expect(() => makeElement('capsfilter', { caps: 'video/x-raw,=' })).toThrow(refusal(/caps, such/));
  expect(() => Caps.from(7)).toThrow(refusal(/name, fields/));
  expect(() => Structure.from({ name: 'a b' })).toThrow(refusal(/name, fields/));
  expect(() => Structure.from({ name: 'a', width: 1 })).toThrow(refusal(/name, fields/));
  expect(() => Structure.from('a; b')).toThrow(refusal(/one structure/));
  expect(() => new Caps('ANY')).toThrow(refusal(/Caps.from/));
  expect(withField([1, 'two'])).toThrow(refusal(/all of one type/));
  expect(withField([[1], ['two']])).toThrow(refusal(/all of one type/));
  expect(withField(circle)).toThrow(refusal(/deep/));
  expect(withField(null)).toThrow(refusal(/field 'x'/));
});

test('a tag list gives the values of each tag', () => {
  const { fields } = Structure.from('a, tags=(taglist)"taglist\\,\\ title\\=Tone\\;"');
  expect(fields.tags).toEqual({ title: ['Tone'] });
});
