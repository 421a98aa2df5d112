// What the tests of signatures share: test/fixtures/signatures.c, and its structs.
const { defineStruct, GModule } = require('gobject-host');
const { fixture } = require('../support/fixtures');

const path = fixture('signatures');
const library = GModule.open(path);

const func = (name, params, returns, more) =>
  library.func(`sig_${name}`, { params, returns, ...more });
const full = (spec) => ({ ...(spec.type ? spec : { type: spec }), transfer: 'full' });
const out = (spec) => ({ ...(spec.type ? spec : { type: spec }), out: true });
const array = (of, more) => ({ type: 'array', of, ...more });

const Point = defineStruct('Point', { x: 'gint', y: 'gint' });
const flatPoint = { type: Point, byValue: true };
const Shape = defineStruct('Shape', {
  kind: 'gint8',
  corners: array(flatPoint, { fixedSize: 2 }),
  area: 'gdouble',
  name: 'gchararray',
  tag: array('guint8', { fixedSize: 3 }),
  next: 'Shape',
  weights: array('gint', { lengthField: 'weightCount' }),
  weightCount: 'guint16',
});

const failure = (code, words = '') =>
  expect.objectContaining({ code, message: expect.stringContaining(words) });
const invalid = (words) => failure('ERR_INVALID_VALUE', words);

module.exports = {
  path,
  library,
  func,
  full,
  out,
  array,
  Point,
  flatPoint,
  Shape,
  failure,
  invalid,
};
