// The structs, classes and interfaces of Regress. See runner.js.
const assert = require('node:assert/strict');
const system = require('../../support/system');
const { GModule, GType, readField } = require('gobject-host');
const { loadNamespace } = require('gobject-host/introspection');
const { gives, givesFields, hasFields, leftOut, takes } = require('./runner');

const FREES = /would free what JavaScript owns/;
const is =
  (Class, ...args) =>
  async (call) =>
    assert.ok((await call(...args)) instanceof Class);

function structCases(R) {
  const a = { someInt: 10, someInt8: -3, someDouble: 0.5, someEnum: 'value3' };
  const b = { someInt8: 4, nestedA: a };
  const boxedD = R.TestBoxedD.new('abcd', 8);
  const constant = givesFields({ someInt: 5, someInt8: 6, someDouble: 7, someEnum: 'value1' });
  const compares = (make) => async (call) => {
    const [same, other] = [await call(make(1), make(1)), await call(make(1), make(2))];
    assert.deepEqual({ same, other }, { same: true, other: false });
  };
  return {
    'TestStructA#clone': givesFields(a, new R.TestStructA(a)),
    'TestStructB#clone': givesFields(b, new R.TestStructB(b)),
    'TestStructA.parse': givesFields({ someInt: 23 }, 'ignored'),
    test_struct_a_parse: givesFields({ someInt: 23 }, 'ignored'),
    'TestSimpleBoxedA.const_return': constant,
    test_simple_boxed_a_const_return: constant,
    'TestSimpleBoxedA#copy': givesFields(a, new R.TestSimpleBoxedA(a)),
    'TestSimpleBoxedA#equals': compares((someInt) => new R.TestSimpleBoxedA({ someInt })),
    'TestSimpleBoxedB#copy': givesFields(b, new R.TestSimpleBoxedB(b)),
    'TestBoxed.new': givesFields({ someInt8: 0 }),
    'TestBoxed.new_alternative_constructor1': givesFields({ someInt8: 1 }, 1),
    'TestBoxed.new_alternative_constructor2': givesFields({ someInt8: 3 }, 1, 2),
    'TestBoxed.new_alternative_constructor3': givesFields({ someInt8: 42 }, '42'),
    'TestBoxed#copy': givesFields(b, new R.TestBoxed(b)),
    'TestBoxed#equals': compares((someInt8) => new R.TestBoxed({ someInt8 })),
    'TestBoxed#_not_a_method': takes(new R.TestBoxed()),
    test_boxeds_not_a_method: takes(new R.TestBoxed()),
    'TestBoxedB.new': givesFields({ someInt8: 1, someLong: system.typelibLong(2) }, 1, 2),
    'TestBoxedB#copy': givesFields(
      { someInt8: 1, someLong: system.typelibLong(2) },
      R.TestBoxedB.new(1, 2),
    ),
    'TestBoxedC.new': givesFields({ refcount: 1, anotherThing: 42 }),
    'TestBoxedD.new': async (call) => assert.equal((await call('abc', 2)).getMagic(), 5),
    'TestBoxedD#copy': async (call) => assert.equal((await call(boxedD)).getMagic(), 12),
    'TestBoxedD#get_magic': gives(12, boxedD),
    'TestBoxedD#free': leftOut(FREES, boxedD),
    async 'TestStructFixedArray#frob'(call) {
      const struct = new R.TestStructFixedArray();
      await call(struct);
      hasFields(struct, { justInt: 7, array: [42, 43, 44, 45, 46, 47, 48, 49, 50, 51] });
    },
    async 'LikeXklConfigItem#set_name'(call) {
      const item = new R.LikeXklConfigItem();
      await call(item, 'Hi');
      assert.deepEqual([...item.name].slice(0, 3), [72, 105, 0]);
    },
  };
}

function objectCases(R) {
  const object = new R.TestObj({ string: 'text' });
  const receives = (signal, check, answer) => async (call) => {
    const seen = [];
    await call(new R.TestObj().on(signal, (...args) => (seen.push(args), answer)));
    assert.equal(seen.length, 1);
    check(...seen[0]);
  };
  const echoes = (signal, value) => receives(signal, (it) => assert.equal(it, value), value);
  let received;
  const derived = GType.registerStatic({
    name: 'OverridesTestObj',
    parent: R.TestObj.gtype,
    vfuncs: {
      matrix: (text, chainUp) => text.length + chainUp(text),
      allowNoneVfunc: (other) => void (received = other),
      complexVfunc: (value) => void (received = value),
    },
  }).create();
  const arrives = (value) => async (call) => (
    await call(derived, value),
    assert.equal(received, value)
  );
  async function isOverridden(call) {
    assert.deepEqual([await call(object, 'abc'), await call(derived, 'abc')], [42, 45]);
  }
  return {
    'TestObj.new': is(R.TestObj, object),
    'TestObj.constructor': is(R.TestObj),
    'TestObj.new_from_file': is(R.TestObj, 'ignored'),
    'TestObj.null_out': gives(null),
    'TestObj.static_method': gives(5, 5),
    'TestObj#instance_method': gives(-1, object),
    async 'TestObj#instance_method_full'(call) {
      await call(object);
      assert.equal(object.string, 'text');
    },
    async 'TestObj#instance_method_callback'(call) {
      await call(object, () => ((received = 'called'), 0));
      assert.equal(received, 'called');
    },
    'TestObj#get_string': gives('text', object),
    async 'TestObj#set_string'(call) {
      const other = new R.TestObj();
      await call(other, 'new');
      assert.equal(other.string, 'new');
    },
    async 'TestObj#set_bare'(call) {
      const other = new R.TestObj();
      await call(other, object);
      assert.equal(other.bare, object);
    },
    // These four have no body.
    'TestObj#forced_method': takes(object),
    'TestObj#name_conflict': takes(object),
    'TestObj#not_nullable_typed_gpointer_in': takes(object, object),
    'TestObj#not_nullable_element_typed_gpointer_in': takes(object, [1, 2]),
    'TestObj#torture_signature_0': gives([3, 6, 10], object, 3, 'foo', 7),
    'TestObj#torture_signature_1': gives([true, 3, 6, 11], object, 3, 'foo', 8),
    'TestObj#skip_return_val': gives([2, 4, 54], object, 1, 2, 3, 4, 5),
    'TestObj#skip_param': gives([true, 2, 4, 54], object, 1, 3, 4, 5),
    'TestObj#skip_out_param': gives([true, 4, 54], object, 1, 2, 3, 4, 5),
    'TestObj#skip_inout_param': gives([true, 2, 54], object, 1, 2, 4, 5),
    async 'TestObj#skip_return_val_no_out'(call) {
      assert.equal(await call(object, 1), undefined);
      await assert.rejects(async () => call(object, 0), { message: 'a is zero' });
    },
    'TestObj#do_matrix': isOverridden,
    'TestObj@matrix': isOverridden,
    'TestObj@allow_none_vfunc': arrives(null),
    'TestObj@complex_vfunc': arrives(7),
    'TestObj#emit_sig_with_obj': receives('sig-with-obj', (it) => assert.equal(it.int, 3)),
    ...(system.hasCairo && {
      'TestObj#emit_sig_with_foreign_struct': receives(
        'sig-with-foreign-struct',
        R.testCairoContextNoneIn,
      ),
    }),
    'TestObj#emit_sig_with_int64': echoes('sig-with-int64-prop', 2n ** 63n - 1n),
    'TestObj#emit_sig_with_uint64': echoes('sig-with-uint64-prop', 2n ** 64n - 1n),
    'TestObj#emit_sig_with_error': receives('sig-with-gerror', (it) =>
      assert.equal(it.message, 'Something failed'),
    ),
    'TestObj#emit_sig_with_null_error': receives('sig-with-gerror', (it) => assert.equal(it, null)),
    'TestObj#emit_sig_with_array_len_prop': receives('sig-with-array-len-prop', (_, length) =>
      assert.equal(length, 5),
    ),
    async 'TestObj#emit_sig_with_inout_int'(call) {
      // A handler gets the pointer that GLib has, and must store 43 there or C aborts.
      const store = GModule.self().func('g_atomic_int_set', { params: ['gpointer', 'gint'] });
      let before;
      const handler = (position) => (
        (before = readField(position, 0, 'gint')),
        store(position, before + 1)
      );
      await call(new R.TestObj().on('sig-with-inout-int', handler, { wait: true }));
      assert.equal(before, 42);
    },
    'TestSubObj.new': is(R.TestSubObj),
    'TestSubObj#instance_method': gives(0, new R.TestSubObj()),
    async 'TestSubObj#unset_bare'(call) {
      const sub = new R.TestSubObj({ bare: object });
      await call(sub);
      assert.equal(sub.bare, null);
    },
    async 'TestInterface#emit_signal'(call) {
      await call(
        new R.TestSubObj().on('interface-signal', (pointer) => void (received = [pointer])),
      );
      assert.deepEqual(received, [null]);
    },
    'TestFloating.new': async (call) => assert.equal((await call()).isFloating(), false),
    'TestWi8021x.new': givesFields({ testbool: true }),
    'TestWi8021x.static_method': gives(6, 3),
    'TestWi8021x#get_testbool': gives(false, new R.TestWi8021x({ testbool: false })),
    async 'TestWi8021x#set_testbool'(call) {
      const wi = new R.TestWi8021x();
      await call(wi, false);
      assert.equal(wi.testbool, false);
    },
  };
}

function fundamentalCases(R) {
  const sub = R.TestFundamentalSubObject.new('data');
  const hasData = async (call) => assert.equal((await call('data')).getData(), 'data');
  return {
    'TestFundamentalSubObject.new': is(R.TestFundamentalObject, 'data'),
    'TestFundamentalObject#ref': is(R.TestFundamentalSubObject, sub),
    'TestFundamentalObject#unref': leftOut(FREES, sub),
    // Virtual functions are for GObjects. One of these two would also free the instance.
    'TestFundamentalObject@copy': leftOut(/no virtual function/, sub),
    'TestFundamentalObject@finalize': leftOut(/no virtual function/, sub),
    test_create_fundamental_hidden_class_instance: is(R.TestFundamentalObject),
    'TestFundamentalObjectNoGetSetFunc.new': hasData,
    'TestFundamentalSubObjectNoGetSetFunc.new': hasData,
    'TestFundamentalObjectNoGetSetFunc#get_data': gives(
      'x',
      R.TestFundamentalObjectNoGetSetFunc.new('x'),
    ),
    async 'TestFundamentalObjectNoGetSetFunc.make_compatible_with_fundamental_sub_object'(call) {
      const { Value } = loadNamespace('GObject', '2.0');
      const types = [R.TestFundamentalObjectNoGetSetFunc.gtype, R.TestFundamentalSubObject.gtype];
      const before = Value.typeTransformable(...types);
      await call();
      assert.deepEqual([before, Value.typeTransformable(...types)], [false, true]);
    },
  };
}

module.exports = (R) => ({
  cases: { ...structCases(R), ...objectCases(R), ...fundamentalCases(R) },
  // It allocates a private part inside the caller's struct, and the library cannot free that alone.
  leaks: {
    aliased_caller_alloc: async (call) => assert.ok((await call()).equals(new R.TestBoxed())),
  },
});
