// The members that only some versions of GIMarshallingTests have, or define. See runner.js.
const assert = require('node:assert/strict');
const { GValue, GVariant } = require('gobject-host');
const system = require('../../support/system');
const {
  camelCase,
  corrected,
  gives,
  givesFields,
  hasFields,
  ifDefined,
  leftOut,
  takes,
} = require('./runner');

const STRINGS = ['0', '1', '2'];
const BYTES = Buffer.from([0, 49, 255, 51]);
const TRANSFERS = ['none', 'container', 'full'];

const long = system.typelibLong;
const each = (names, prove) => Object.fromEntries(names.map((name) => [name, prove]));
const perTransfer = (name) => TRANSFERS.map((transfer) => name.replace('*', transfer));

/** The four functions that return, take, store and replace a value. */
const family = (prefix, { given, taken = given, replacement }) => ({
  [`${prefix}_return`]: gives(given),
  [`${prefix}_out`]: gives(given),
  [`${prefix}_in`]: takes(taken),
  [`${prefix}_inout`]: gives(replacement, taken),
});

function numberCases() {
  const values = {
    off_t: 1234567890n,
    dev_t: 1234567890n,
    gid_t: 65534,
    uid_t: 65534,
    pid_t: 12345,
    socklen_t: 123,
  };
  const families = Object.entries(values).map(([name, given]) => ({
    ...family(name, { given, replacement: given - given }),
    [`${name}_out_uninitialized`]: gives([false, given - given]),
  }));
  return {
    ...Object.assign({}, ...families),
    ...each(['float_noncanonical_nan_out', 'double_noncanonical_nan_out'], gives(NaN)),
    ...each(['gvalue_noncanonical_nan_float', 'gvalue_noncanonical_nan_double'], gives(NaN)),
  };
}

/** Each of these returns FALSE and stores nothing, so its out parameter has the value for zero. */
function uninitializedCases() {
  const lists = ['glist_utf8_*', 'gslist_utf8_*'].flatMap(perTransfer);
  const counted = ['garray_utf8_*', 'gptrarray_utf8_*', 'ghashtable_utf8_*'].flatMap(perTransfer);
  const zeros = [
    [false, ['boolean']],
    [0, ['int8', 'uint8', 'int16', 'uint16', 'int32', 'uint32', 'short', 'ushort', 'int', 'uint']],
    [0, ['float', 'double']],
    [0n, ['int64', 'uint64', 'ssize', 'size', 'time_t']],
    [long(0), ['long', 'ulong']],
    ['value1', ['genum', 'enum', 'GEnum.']],
    [[], ['flags', 'no_type_flags', 'Flags.', ...lists]],
    [[], ['array', 'array_fixed', 'array_zero_terminated', 'gstrv']],
    [null, counted],
    [null, ['gtype', 'utf8_none', 'gvalue', 'param_spec', 'boxed_struct', 'BoxedStruct.']],
    [null, ['Object.none', 'Object.full']],
  ];
  const cases = zeros.flatMap(([zero, names]) =>
    names.map((name) => [`${name}_out_uninitialized`.replace('._', '.'), gives([false, zero])]),
  );
  return {
    ...Object.fromEntries(cases),
    // It is annotated as one struct.
    array_fixed_out_struct_uninitialized: gives([false, null]),
    gerror_out_uninitialized: gives([false, null, null]),
    gerror_out_transfer_none_uninitialized: gives([false, null, null]),
  };
}

function arrayFamilies() {
  const texts = ['a', 'b', '¢', '🔠'];
  const rows = [STRINGS, ['3', '4', '5'], ['6', '7', '8']];
  const longer = [...rows, ['9', '10', '11']].map((row) => ['-1', ...row]);
  const cases = {};
  for (const kind of ['length', 'fixed', 'zero_terminated']) {
    const replacement = kind === 'fixed' ? longer.slice(0, 3) : longer;
    for (const transfer of TRANSFERS) {
      Object.assign(
        cases,
        family(`${kind}_array_utf8_${transfer}`, {
          given: texts,
          taken: ['🅰', 'β', 'c', 'd'],
          replacement: texts,
        }),
        family(`${kind}_array_of_gstrv_transfer_${transfer}`, { given: rows, replacement }),
      );
    }
  }
  // Their annotations say `transfer none`, and they free the array.
  for (const items of ['utf8', 'of_gstrv_transfer']) {
    const name = `length_array_${items}_container_inout`;
    cases[name] = corrected({ transfer: 'container' }, cases[name]);
  }
  // It gives four rows and no NULL after them.
  const row = { type: 'array', of: 'gchararray', zeroTerminated: true, nullable: true };
  cases.zero_terminated_array_of_gstrv_transfer_container_inout = corrected(
    { zeroTerminated: undefined, fixedSize: 4, of: row },
    gives(longer, [...rows, null]),
  );
  return cases;
}

function containerCases() {
  // Each byte is the last three bits of its own address.
  const unaligned = Buffer.from(Array.from({ length: 32 }, (_, index) => (index + 1) % 8));
  const bothWays = (name) => [`${name}_return_unaligned`, `${name}_out_unaligned`];
  const table = { '-1': '1', 0: '0', 1: '-1', 2: '-2' };
  const taking = ['garray', 'gptrarray', 'glist', 'gslist'].flatMap((name) => [
    `${name}_utf8_container_in`,
    `${name}_utf8_full_in`,
  ]);
  return {
    ...each(['array', 'array_fixed'].flatMap(bothWays), gives(unaligned)),
    ...each(bothWays('array_zero_terminated'), gives(unaligned.subarray(0, 7))),
    cleanup_unaligned_buffer: takes(),
    array_fixed_caller_allocated_out: gives([-1, 0, 1, 2]),
    array_fixed_caller_allocated_struct_out: givesFields(
      [-2, 1, 3, 5].map((it) => ({ long_: long(it), int8: it + 1 })),
    ),
    return_gvalue_zero_terminated_array: gives([42, '42', true]),
    bytearray_full_out: gives(BYTES),
    bytearray_full_inout: gives(Buffer.from('hel\0\xff', 'latin1'), BYTES),
    ...each(taking, takes(STRINGS)),
    utf8_full_in: ifDefined(takes('const ♥ utf8')),
    ghashtable_utf8_container_in: ifDefined(takes(table)),
    ghashtable_utf8_full_in: ifDefined(takes(table)),
  };
}

function accessorCases(M) {
  const asIs = (values) => Object.entries(values).map(([name, value]) => [name, { value }]);
  const accessors = [
    ...asIs({
      boolean: true,
      char: -128,
      uchar: 255,
      int: -(2 ** 31),
      deprecated_int: 7,
      uint: 2 ** 32 - 1,
      long: long(-5),
      ulong: long(5),
      int64: -(2n ** 63n),
      uint64: 2n ** 64n - 1n,
      float: 1.5,
      double: 0.1,
      string: 'const ♥ utf8',
      strv: STRINGS,
      boxed_glist: [-1, 0, 1],
      enum: 'value3',
      flags: ['value1', 'value3'],
      byte_array: BYTES,
      object: new M.Object(),
    }),
    ['boxed_struct', { value: new M.BoxedStruct({ long_: 6 }), expected: { long_: long(6) } }],
    ['gvalue', { value: new GValue('guchar', 200), expected: 200 }],
    ['variant', { value: new GVariant('i', 27), expected: 27, read: (it) => it.unpack() }],
  ];
  const cases = {
    'PropertiesAccessorsObject.new': givesFields({ someReadonly: 42 }),
    'PropertiesAccessorsObject#get_readonly': (call) =>
      gives(42, new M.PropertiesAccessorsObject())(call),
  };
  for (const [name, { value, expected = value, read = (it) => it }] of accessors) {
    const [get, set] = [camelCase(`get_${name}`), camelCase(`set_${name}`)];
    cases[`PropertiesAccessorsObject#set_${name}`] = async (call) => {
      const self = new M.PropertiesAccessorsObject();
      await call(self, value);
      hasFields(read(self[get]()), expected);
    };
    cases[`PropertiesAccessorsObject#get_${name}`] = async (call) => {
      const self = new M.PropertiesAccessorsObject();
      self[set](value);
      hasFields(read(await call(self)), expected);
    };
  }
  return cases;
}

/** The cases for the methods that emit these signals, each with one value that has these fields. */
function signalCases(M, names, expected) {
  const emits = (name) => async (call) => {
    const seen = [];
    await call(new M.SignalsObject().on(`some-${name}`, (value) => void seen.push(value)));
    hasFields(seen, [expected]);
  };
  return Object.fromEntries(
    names.map((name) => [`SignalsObject#emit_${name.replaceAll('-', '_')}`, emits(name)]),
  );
}

module.exports = (M) => {
  const struct = { long_: long(99), string_: 'a string', gStrv: ['foo', 'bar', 'baz'] };
  const [table, array] = ['GHashTable', 'GPtrArray'].map((name) => ({ gtype: { name } }));
  const givenAway = (name) => [`${name}-container`, `${name}-full`];
  const arrays = ['boxed-gptrarray-utf8', 'boxed-gptrarray-boxed-struct'].flatMap(givenAway);
  return {
    cases: {
      ...numberCases(),
      ...uninitializedCases(),
      ...arrayFamilies(),
      ...containerCases(),
      ...accessorCases(M),
      ...signalCases(M, ['boxed-struct'], struct),
      ...signalCases(M, ['hash-table-utf8-int'], table),
      pointer_struct_get_type: givesFields({ name: 'GIMarshallingTestsPointerStruct' }),
      'StructuredUnion.new': async (call) =>
        assert.equal((await call('boxed-struct')).type_(), 'boxed-struct'),
      'StructuredUnion#type': (call) =>
        gives('single-union', M.StructuredUnion.new('single-union'))(call),
      'Object.vfunc_static_name': gives('GIMarshallingTestsObject'),
      'Object.vfunc_static_typed_name': gives('GIMarshallingTestsObject', M.Object.gtype),
      'Object.vfunc_static_create_new': givesFields({ int: 3 }, M.Object.gtype, 3),
      'Object.vfunc_static_create_new_out': givesFields({ int: 4 }, M.Object.gtype, 4),
      'Object@vfunc_static_create_new_out': leftOut(/it is static/, new M.Object(), 1),
    },
    // Each gives its value away to the handlers, and GObject has no way to pass ownership to those.
    leaks: {
      ...signalCases(M, ['boxed-struct-full'], struct),
      ...signalCases(M, givenAway('hash-table-utf8-int'), table),
      ...signalCases(M, arrays, array),
    },
  };
};
