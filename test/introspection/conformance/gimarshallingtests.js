// The right values of GIMarshallingTests. See runner.js.
const assert = require('node:assert/strict');
const system = require('../../support/system');
const { GError, GType, GValue, GVariant } = require('gobject-host');
const objectCases = require('./gimarshallingtests-objects');
const { gives, givesFields, takes } = require('./runner');

const TEXT = 'const ♥ utf8';
const CHARACTERS = [...TEXT].map((character) => character.codePointAt(0));
const INTS = [-1, 0, 1, 2];
const STRINGS = ['0', '1', '2'];
const BYTES = Buffer.from([0, 49, 255, 51]);
const MAX_UINT64 = 2n ** 64n - 1n;

const long = system.typelibLong;
const tableOf = (...pairs) => new Map(pairs);

function numberCases() {
  const cases = {};
  const widths = {
    int8: 8,
    int16: 16,
    short: 16,
    int32: 32,
    int: 32,
    int64: 64,
    long: system.longBits,
    ssize: 64,
  };
  for (const [name, bits] of Object.entries(widths)) {
    const as = bits === 64 ? BigInt : Number;
    const half = 2n ** BigInt(bits - 1);
    const [min, max, top] = [-half, half - 1n, 2n * half - 1n].map((it) => as(it));
    for (const [end, value] of Object.entries({ min, max })) {
      cases[`${name}_return_${end}`] = cases[`${name}_out_${end}`] = gives(value);
      cases[`${name}_in_${end}`] = takes(value);
    }
    cases[`${name}_inout_max_min`] = gives(min, max);
    cases[`${name}_inout_min_max`] = gives(max, min);
    Object.assign(cases, family(name === 'ssize' ? 'size' : `u${name}`, top, as(0)));
  }
  return {
    ...cases,
    ...family('float', 2 ** 128 - 2 ** 104, 2 ** -126),
    ...family('double', Number.MAX_VALUE, 2 ** -1022),
    ...family('time_t', 1234567890n, 0n),
    ...family('gtype', GType.NONE, GType.INT),
    gtype_string_return: gives(GType.STRING),
    gtype_string_in: takes('gchararray'),
    gtype_string_out: gives(GType.STRING),
    ...Object.fromEntries(
      [true, false].flatMap((value) => [
        [`boolean_return_${value}`, gives(value)],
        [`boolean_out_${value}`, gives(value)],
        [`boolean_in_${value}`, takes(value)],
        [`boolean_inout_${value}_${!value}`, gives(!value, value)],
      ]),
    ),
    int_out_out: gives([6, 7]),
    int_return_out: gives([6, 7]),
    int_three_in_three_out: gives([1, 2, 3], 1, 2, 3),
    int_one_in_utf8_two_in_one_allows_none: takes(1, null, '3'),
    int_two_in_utf8_two_in_with_allow_none: takes(1, 2, '3'),
  };
}

/** The four functions that return, take, store and replace one value. */
function family(prefix, value, replacement, { glue = '_', result = 'return', withIn = true } = {}) {
  return {
    [prefix + glue + result]: gives(value),
    [`${prefix}${glue}out`]: gives(value),
    [`${prefix}${glue}inout`]: gives(replacement, value),
    ...(withIn && { [`${prefix}${glue}in`]: takes(value) }),
  };
}

function enumCases() {
  const enums = (prefix, glue) => family(prefix, 'value3', 'value1', { glue, result: 'returnv' });
  const flags = (prefix, glue) => ({
    ...family(prefix, ['value2'], ['value1'], { glue, result: 'returnv' }),
    [`${prefix}${glue}in_zero`]: takes([]),
  });
  return {
    ...enums('enum', '_'),
    ...enums('genum', '_'),
    ...enums('GEnum', '.'),
    ...flags('flags', '_'),
    ...flags('no_type_flags', '_'),
    ...flags('Flags', '.'),
  };
}

function arrayCases(M) {
  const boxed = () => [1, 2, 3].map((long_) => new M.BoxedStruct({ long_ }));
  const variants = () => [new GVariant('i', 27), new GVariant('s', 'Hello')];
  const echoesVariants = async (call) =>
    assert.deepEqual(
      (await call(variants())).map((it) => [it.type, it.unpack()]),
      [
        ['i', 27],
        ['s', 'Hello'],
      ],
    );
  return {
    array_fixed_int_return: gives(INTS),
    array_fixed_short_return: gives(INTS),
    array_fixed_int_in: takes(INTS),
    array_fixed_short_in: takes(Int16Array.from(INTS)),
    array_fixed_out: gives(INTS),
    array_fixed_inout: gives([2, 1, 0, -1], INTS),
    array_fixed_out_struct: givesFields([
      { long_: long(7), int8: 6 },
      { long_: long(6), int8: 7 },
    ]),
    array_return: gives(INTS),
    array_return_etc: gives([[5, 0, 1, 9], 14], 5, 9),
    array_in: takes(INTS),
    array_in_len_before: takes(INTS),
    array_in_len_zero_terminated: takes(INTS),
    array_in_guint64_len: takes(INTS),
    array_in_guint8_len: takes(INTS),
    array_in_nonzero_nonlen: takes(1, Buffer.from('abcd')),
    array_in_utf8_two_in: takes(INTS, '1'),
    array_in_utf8_two_in_out_of_order: takes(null, INTS, '2'),
    array_string_in: takes(['foo', 'bar']),
    array_uint8_in: takes(Buffer.from('abcd')),
    array_int64_in: takes(INTS),
    array_uint64_in: takes([MAX_UINT64, 0, 1n, 2]),
    array_unichar_in: takes(CHARACTERS),
    array_unichar_out: gives(CHARACTERS),
    array_bool_in: takes([true, false, true, true]),
    array_bool_out: gives([true, false, true, true]),
    array_enum_in: takes(['value1', 'value2', 'value3']),
    array_flags_in: takes([['value1'], ['value2'], ['value3']]),
    array_struct_in: takes(boxed()),
    array_struct_value_in: takes(boxed()),
    array_struct_take_in: takes(boxed()),
    array_simple_struct_in: takes([1, 2, 3].map((long_) => new M.SimpleStruct({ long_ }))),
    multi_array_key_value_in: takes(['one', 'two', 'three'], [1, 2, 3]),
    array_out: gives(INTS),
    array_out_etc: gives([[-5, 0, 1, 9], 4], -5, 9),
    array_inout: gives([-2, ...INTS], INTS),
    array_inout_etc: gives([[-5, -1, 0, 1, 9], 4], -5, INTS, 9),
    ...family('array_zero_terminated', STRINGS, ['-1', ...STRINGS]),
    array_zero_terminated_return_null: gives([]),
    array_zero_terminated_return_struct: givesFields([
      { long_: long(42) },
      { long_: long(43) },
      { long_: long(44) },
    ]),
    array_zero_terminated_return_unichar: gives(CHARACTERS),
    array_gvariant_none_in: echoesVariants,
    array_gvariant_container_in: echoesVariants,
    array_gvariant_full_in: echoesVariants,
    init_function: gives([true, ['--a']], ['--a', '--b']),
    ...family('gstrv', STRINGS, ['-1', ...STRINGS]),
    utf8_as_uint8array_in: takes(Buffer.from(TEXT)),
    bytearray_full_return: gives(BYTES),
    bytearray_none_in: takes(BYTES),
    gbytes_full_return: gives(BYTES),
    gbytes_none_in: takes(BYTES),
  };
}

function containerCases() {
  const table = tableOf(['-1', '1'], ['0', '0'], ['1', '-1'], ['2', '-2']);
  const changedTable = tableOf(['-1', '1'], ['0', '0'], ['1', '1']);
  const intTable = tableOf([-1, 1], [0, 0], [1, -1], [2, -2]);
  const fractions = { '-1': -0.1, 0: 0, 1: 0.1, 2: 0.2 };
  const cases = {};
  for (const transfer of ['none', 'container', 'full']) {
    const options = { withIn: transfer === 'none' };
    for (const name of ['garray', 'gptrarray', 'glist', 'gslist']) {
      Object.assign(
        cases,
        family(`${name}_utf8_${transfer}`, STRINGS, ['-2', '-1', '0', '1'], options),
      );
    }
    Object.assign(cases, family(`ghashtable_utf8_${transfer}`, table, changedTable, options));
  }
  for (const name of ['garray', 'glist', 'gslist']) {
    cases[`${name}_int_none_return`] = gives(INTS);
    cases[`${name}_int_none_in`] = takes(INTS);
  }
  return {
    ...cases,
    garray_uint64_none_return: gives([0n, MAX_UINT64]),
    garray_uint64_none_in: takes([0, MAX_UINT64]),
    garray_bool_none_in: takes([true, false, true, true]),
    garray_unichar_none_in: takes(CHARACTERS),
    garray_utf8_full_out_caller_allocated: gives(STRINGS),
    gptrarray_boxed_struct_full_return: givesFields([
      { long_: long(42) },
      { long_: long(43) },
      { long_: long(44) },
    ]),
    glist_uint32_none_return: gives([0, 2 ** 32 - 1]),
    glist_uint32_none_in: takes([0, 2 ** 32 - 1]),
    filename_list_return: gives([]),
    ghashtable_int_none_return: gives(intTable),
    ghashtable_int_none_in: takes(intTable),
    ghashtable_double_in: takes(fractions),
    ghashtable_float_in: takes(fractions),
    ghashtable_int64_in: takes({ '-1': -1, 0: 0, 1: 1, 2: 2 ** 32 }),
    ghashtable_uint64_in: takes({ '-1': 2 ** 32, 0: 0, 1: 1, 2: 2 }),
  };
}

function valueCases(M) {
  const three = [42, '42', true];
  const error = new GError(M.CONSTANT_GERROR_DOMAIN, 5, 'gi-marshalling-tests-gerror-message');
  const throwsIt =
    (...args) =>
    (call) =>
      assert.rejects(async () => call(...args), error);
  const param = { name: 'test-param', type: GType.STRING };
  const withBool = GType.registerStatic({
    name: 'HasMybool',
    properties: { mybool: { type: 'gboolean' } },
  });
  return {
    ...family('utf8_none', TEXT, ''),
    ...family('utf8_full', TEXT, '', { withIn: false }),
    utf8_dangling_out: gives(null),
    ...family('gvalue', 42, '42'),
    gvalue_int64_in: takes(2n ** 63n - 1n),
    gvalue_int64_out: gives(2n ** 63n - 1n),
    gvalue_in_with_type: takes(1.5, 'gdouble'),
    gvalue_in_with_modification: takes(42),
    gvalue_in_enum: takes(new GValue(M.GEnum.gtype, 'value3')),
    gvalue_in_flags: takes(new GValue(M.Flags.gtype, ['value3'])),
    gvalue_out_caller_allocates: gives(42),
    gvalue_flat_array: takes(three),
    return_gvalue_flat_array: gives(three),
    gvalue_flat_array_round_trip: gives(three, ...three),
    gvalue_round_trip: gives('text', 'text'),
    gvalue_copy: gives('text', 'text'),
    gclosure_in: takes(() => 42),
    gclosure_return: async (call) => assert.equal(M.gclosureIn(await call()), undefined),
    gerror: throwsIt(),
    gerror_array_in: throwsIt([1, 2, 3]),
    gerror_return: gives(error),
    gerror_out: gives([error, M.CONSTANT_GERROR_DEBUG_MESSAGE]),
    gerror_out_transfer_none: gives([error, M.CONSTANT_GERROR_DEBUG_MESSAGE]),
    param_spec_in_bool: takes(withBool.properties[0]),
    param_spec_return: givesFields(param),
    param_spec_out: givesFields(param),
    async pointer_in_return(call) {
      const pointer = GType.OBJECT.refClass() && GType.OBJECT.peekClass();
      assert.equal((await call(pointer)).address, pointer.address);
      assert.equal(await call(null), null);
    },
    callback_return_value_only: gives(long(5), () => 5),
    callback_one_out_parameter: gives(5.5, () => 5.5),
    callback_multiple_out_parameters: gives([5.5, 42], () => [5.5, 42]),
    callback_return_value_and_one_out_parameter: gives([long(5), long(42)], () => [5, 42]),
    callback_return_value_and_multiple_out_parameters: gives([long(5), long(42), long(-9)], () => [
      5, 42, -9,
    ]),
    async callback_owned_boxed(call) {
      const seen = [];
      assert.deepEqual(
        [await call((box) => seen.push(box)), await call((box) => seen.push(box))],
        [long(1), long(2)],
      );
      assert.deepEqual(
        seen.map((box) => box.long_),
        [long(1), long(2)],
      );
    },
  };
}

function structCases(M) {
  const simple = new M.SimpleStruct({ long_: 6, int8: 7 });
  const statics = Object.entries({
    'SimpleStruct.returnv': givesFields({ long_: long(6), int8: 7 }),
    'PointerStruct.returnv': givesFields({ long_: long(42) }),
    'Union.returnv': givesFields({ long_: long(42) }),
    'BoxedStruct.returnv': givesFields({ long_: long(42), string_: 'hello', gStrv: STRINGS }),
    'BoxedStruct.out': givesFields({ long_: long(42) }),
    'BoxedStruct.inout': givesFields({ long_: long(0) }, new M.BoxedStruct({ long_: 42 })),
    'OverridesStruct.returnv': async (call) => assert.equal((await call()).method(), long(42)),
  });
  // Each of those is also a function of the namespace.
  const flatName = (name) => name.replace(/(?<=[a-z])(?=[A-Z])|\./g, '_').toLowerCase();
  return {
    ...Object.fromEntries(
      statics.flatMap(([name, it]) => [
        [name, it],
        [flatName(name), it],
      ]),
    ),
    'SimpleStruct#inv': takes(simple),
    'SimpleStruct#method': takes(simple),
    'PointerStruct#inv': takes(new M.PointerStruct({ long_: 42 })),
    'BoxedStruct.new': givesFields({ long_: long(0), string_: null }),
    'BoxedStruct#inv': takes(new M.BoxedStruct({ long_: 42, string_: 'x' })),
    'Union#inv': takes(new M.Union({ long_: 42 })),
    'Union#method': takes(M.Union.returnv()),
    'OverridesStruct.new': async (call) => assert.ok((await call()) instanceof M.OverridesStruct),
    'OverridesStruct#method': gives(long(42), new M.OverridesStruct()),
  };
}

module.exports = (M) => {
  const objects = objectCases(M);
  return {
    cases: {
      ...numberCases(),
      ...enumCases(),
      ...arrayCases(M),
      ...containerCases(),
      ...valueCases(M),
      ...structCases(M),
      ...objects.cases,
    },
    leaks: {
      // It copies three structs into the array, and frees none of the originals.
      garray_boxed_struct_full_return: givesFields([
        { long_: long(42) },
        { long_: long(43) },
        { long_: long(44) },
      ]),
      ...objects.leaks,
    },
  };
};
