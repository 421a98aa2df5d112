// The right values of Regress. See runner.js.
const assert = require('node:assert/strict');
const system = require('../../support/system');
const { GError, GModule, GType, GValue, GVariant } = require('gobject-host');
const { loadNamespace } = require('gobject-host/introspection');
const typeCases = require('./regress-types');
const { gives, givesFields, takes } = require('./runner');

const CONST = 'const ♥ utf8';
const NONCONST = 'nonconst ♥ utf8';
const SEQUENCE = ['1', '2', '3'];
const COUNT = [0, 1, 2, 3, 4];
const FISH = ['thanks', 'for', 'all', 'the', 'fish'];
const TABLE = new Map(Object.entries({ foo: 'bar', baz: 'bat', qux: 'quux' }));

const each = (names, prove) => Object.fromEntries(names.split(' ').map((name) => [name, prove]));
const ints = (...values) => values.map((someInt) => ({ someInt }));

function basicCases(R) {
  const echoes = {
    boolean: true,
    boolean_true: true,
    boolean_false: false,
    int8: -128,
    uint8: 255,
    int16: -32768,
    uint16: 65535,
    short: -32768,
    ushort: 65535,
    int32: -(2 ** 31),
    uint32: 2 ** 32 - 1,
    int: -(2 ** 31),
    uint: 2 ** 32 - 1,
    int64: -(2n ** 63n),
    uint64: 2n ** 64n - 1n,
    long: system.typelibLong(-(2n ** BigInt(system.longBits - 1))),
    ulong: system.typelibLong(2n ** BigInt(system.longBits) - 1n),
    ssize: -(2n ** 63n),
    size: 2n ** 64n - 1n,
    timet: 1234567890n,
    float: 0.5,
    double: 0.1,
    unichar: 0x2665,
    gtype: GType.STRING,
  };
  const GLib = loadNamespace('GLib', '2.0');
  const quark = (text) => async (call) => assert.equal(GLib.quarkToString(await call()), text);
  const variant = (text) => async (call) => assert.equal((await call()).print(false), text);
  return {
    ...Object.fromEntries(
      Object.entries(echoes).map(([name, it]) => [`test_${name}`, gives(it, it)]),
    ),
    ...each('test_return_allow_none test_return_nullable test_utf8_null_out', gives(null)),
    // These have no body.
    ...each('test_multiline_doc_comments test_versioning test_boxeds_not_a_static', takes()),
    ...each('func_obj_null_in func_obj_nullable_in', takes(null)),
    test_nested_parameter: takes(1),
    has_parameter_named_attrs: takes(1, new Uint32Array(32)),
    test_array_static_in_int: takes(new Int32Array(10)),
    // The alias hides the type of the items, so only an array that has come from C will do.
    introspectable_via_alias: takes(
      GModule.self().func('g_ptr_array_new', {
        returns: { type: 'GPtrArray', transfer: 'full' },
      })(),
    ),
    test_utf8_const_return: gives(CONST),
    ...each('test_utf8_nonconst_return test_utf8_out', gives(NONCONST)),
    test_utf8_const_in: takes(CONST),
    test_utf8_inout: gives(NONCONST, CONST),
    ...each('test_utf8_out_out test_utf8_out_nonconst_return', gives(['first', 'second'])),
    test_utf8_null_in: takes(),
    test_filename_return: gives(['åäö', '/etc/fstab']),
    test_int_out_utf8: gives(12, CONST),
    test_multi_double_args: gives([5, 7.5], 2.5),
    test_torture_signature_0: gives([3, 6, 10], 3, 'foo', 7),
    async test_torture_signature_1(call) {
      assert.deepEqual(await call(3, 'foo', 8), [true, 3, 6, 11]);
      await assert.rejects(async () => call(3, 'foo', 7), { message: 'm is odd' });
    },
    test_torture_signature_2: gives([3, 6, 10], 3, () => 0, 'foo', 7),
    ...each('test_enum_param TestEnum.param', gives('value3', R.TestEnum.VALUE3)),
    test_unsigned_enum_param: gives('value2', R.TestEnumUnsigned.VALUE2),
    global_get_flags_out: gives(['flag1', 'flag3']),
    ...each('test_error_quark TestError.quark', quark('regress-test-error')),
    ...each('test_abc_error_quark TestABCError.quark', quark('regress-test-abc-error')),
    ...each(
      'test_unconventional_error_quark TestOtherError.quark',
      quark('regress-test-other-error'),
    ),
    test_def_error_quark: quark('regress-test-def-error'),
    atest_error_quark: quark('regress-atest-error'),
    test_int_value_arg: gives(42, 42),
    test_value_return: gives(42, 42),
    test_strv_in_gvalue: gives(['one', 'two', 'three']),
    test_null_strv_in_gvalue: gives(null),
    async test_date_in_gvalue(call) {
      const date = await call();
      assert.deepEqual([date.getDay(), date.getMonth(), date.getYear()], [5, 'december', 1984]);
    },
    get_variant: variant('42'),
    test_gvariant_i: variant('1'),
    test_gvariant_s: variant("'one'"),
    test_gvariant_v: variant("<'contents'>"),
    test_gvariant_as: variant("['one', 'two', 'three']"),
    test_gvariant_asv: variant("{'name': <'foo'>, 'timeout': <10>}"),
  };
}

function containerCases(R) {
  const values = {
    integer: 12,
    boolean: true,
    string: 'some text',
    strings: ['first', 'second', 'third'],
  };
  const lists = (kind) => ({
    ...each(
      ['nothing_return', 'nothing_return2', 'container_return', 'everything_return']
        .map((it) => `test_${kind}_${it}`)
        .join(' '),
      gives(kind === 'ghash' ? TABLE : SEQUENCE),
    ),
    ...each(
      `test_${kind}_nothing_in test_${kind}_nothing_in2`,
      takes(kind === 'ghash' ? TABLE : SEQUENCE),
    ),
    [`test_${kind}_null_in`]: takes(null),
    [`test_${kind}_null_out`]: gives(kind === 'ghash' ? null : []),
  });
  return {
    ...each(
      'test_array_int_in test_array_gint8_in test_array_gint16_in test_array_gint32_in',
      gives(10, COUNT),
    ),
    test_array_gint64_in: gives(10n, COUNT),
    test_array_fixed_size_int_in: gives(10, COUNT),
    ...each('test_array_int_out test_array_int_full_out', gives(COUNT)),
    ...each('test_array_fixed_size_int_out test_array_fixed_size_int_return', gives(COUNT)),
    test_array_int_inout: gives([2, 3, 4, 5], COUNT),
    test_array_int_none_out: gives([1, 2, 3, 4, 5]),
    test_array_int_null_in: takes(null),
    test_array_int_null_out: gives([]),
    test_array_gtype_in: gives('[gint,RegressTestObj,]', ['gint', R.TestObj.gtype]),
    test_array_fixed_out_objects: givesFields([
      { gtype: R.TestObj.gtype },
      { gtype: R.TestObj.gtype },
    ]),
    test_array_struct_out: givesFields(ints(22, 33, 44)),
    test_array_struct_out_none: givesFields(ints(111, 222, 333)),
    test_array_struct_out_container: givesFields(ints(11, 13, 17, 19, 23)),
    test_array_struct_out_full_fixed: givesFields(ints(2, 3, 5, 7)),
    test_array_struct_out_caller_alloc: givesFields(ints(111, 222, 333), 3),
    test_array_struct_in_full: takes(ints(201, 202).map((it) => new R.TestStructA(it))),
    test_array_struct_in_none: takes(ints(301, 302, 303)),
    test_strv_in: gives(true, SEQUENCE),
    ...each('test_strv_out test_strv_out_c', gives(FISH)),
    ...each('test_strv_out_container test_strv_outarg', gives(SEQUENCE)),
    ...lists('glist'),
    ...lists('gslist'),
    ...lists('ghash'),
    test_glist_gtype_container_in: takes([R.TestObj.gtype, R.TestSubObj.gtype]),
    test_ghash_null_return: gives(null),
    ...each(
      'test_ghash_nested_everything_return test_ghash_nested_everything_return2',
      gives(new Map([['wibble', TABLE]])),
    ),
    test_ghash_gvalue_return: gives(
      new Map(Object.entries({ ...values, flags: ['flag1', 'flag3'], enum: 'value2' })),
    ),
    test_ghash_gvalue_in: takes({
      ...values,
      flags: new GValue(R.TestFlags.gtype, ['flag1', 'flag3']),
      enum: new GValue(R.TestEnum.gtype, 'value2'),
    }),
    ...each('test_garray_container_return test_garray_full_return', gives(['regress'])),
  };
}

function callbackCases(R) {
  /** The member calls back with these arguments, once for each array of them. */
  const passes =
    (expected, ...before) =>
    async (call) => {
      const seen = [];
      await call(...before, (...args) => void seen.push(args));
      assert.deepEqual(seen, expected);
    };
  const ioError = (code, message) => new GError('g-io-error-quark', code, message);
  async function isKeptUntilThawed(call) {
    assert.equal(await call(() => 21), 21);
    assert.equal(R.testCallbackThawNotifications(), 21);
  }
  const table = new Map([['one', 1]]);
  return {
    ...each(
      'test_callback test_callback_user_data',
      gives(44, () => 44),
    ),
    test_multi_callback: gives(88, () => 44),
    ...each(
      'test_simple_callback test_noptr_callback TestObj.static_method_callback',
      async (call) => {
        let calls = 0;
        await call(() => ++calls);
        await call();
        assert.equal(calls, 1);
      },
    ),
    test_array_callback: gives(14, (numbers, strings) => {
      assert.deepEqual(
        [numbers, strings],
        [
          [-1, 0, 1, 2],
          ['one', 'two', 'three'],
        ],
      );
      return 7;
    }),
    test_array_inout_callback: gives(3, (numbers) => numbers.slice(1)),
    async test_callback_return_full(call) {
      const object = new R.TestObj({ int: 5 });
      await call(() => object);
      assert.equal(object.int, 5);
    },
    ...each(
      'test_callback_destroy_notify test_callback_destroy_notify_no_user_data',
      isKeptUntilThawed,
    ),
    async test_callback_thaw_notifications(call) {
      for (const value of [1, 2]) R.testCallbackDestroyNotify(() => value);
      assert.deepEqual([await call(), await call()], [3, 0]);
    },
    async test_callback_async(call) {
      await call(() => 44);
      assert.equal(R.testCallbackThawAsync(), 44);
    },
    async test_callback_thaw_async(call) {
      R.testCallbackAsync(() => 45);
      assert.equal(await call(), 45);
    },
    async 'TestObj.new_callback'(call) {
      assert.ok((await call(() => 9)) instanceof R.TestObj);
      assert.equal(R.testCallbackThawNotifications(), 9);
    },
    test_async_ready_callback: async (call) =>
      assert.equal((await call()).gtype.name, 'GSimpleAsyncResult'),
    test_hash_table_callback: passes([[table]], table),
    test_gerror_callback: passes([[ioError(15, 'regression test error')]]),
    test_owned_gerror_callback: passes([[ioError(14, 'regression test owned error')]]),
    test_null_gerror_callback: passes([[null]]),
    test_closure: gives(42, () => 42),
    test_closure_one_arg: gives(43, (value) => value + 1, 42),
    async test_closure_variant(call) {
      const twice = (variant) => new GVariant('i', variant.unpack() * 2);
      assert.equal((await call(twice, new GVariant('i', 21))).unpack(), 42);
    },
  };
}

function cairoCases(R) {
  const surface = async (call) => assert.equal(R.testCairoSurfaceNoneIn(await call()), undefined);
  return {
    ...each(
      'test_cairo_surface_none_return test_cairo_surface_full_return test_cairo_surface_full_out',
      surface,
    ),
    test_cairo_surface_none_in: takes(R.testCairoSurfaceFullReturn()),
    test_cairo_context_full_return: async (call) =>
      assert.equal(R.testCairoContextNoneIn(await call()), undefined),
    test_cairo_context_none_in: takes(R.testCairoContextFullReturn()),
  };
}

module.exports = (R) => {
  const types = typeCases(R);
  return {
    cases: {
      ...basicCases(R),
      ...containerCases(R),
      ...callbackCases(R),
      ...(system.hasCairo && cairoCases(R)),
      ...types.cases,
    },
    leaks: types.leaks,
  };
};
