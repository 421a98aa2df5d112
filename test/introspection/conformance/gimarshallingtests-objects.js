// The classes and interfaces of GIMarshallingTests. See runner.js.
const assert = require('node:assert/strict');
const { typelibLong: long } = require('../../support/system');
const { GError, GType, GVariant } = require('gobject-host');
const { camelCase, gives, givesFields, leftOut, takes } = require('./runner');

const INTS = [-1, 0, 1, 2];
const NOT_DEFINED = /does not export/;

/** For each virtual function: its arguments, and what the implementation in JavaScript answers. */
function exchanges(M) {
  const [held, plain] = [new M.Object({ int: 1 }), GType.OBJECT.create()];
  return {
    method_int8_in: { args: [39] },
    method_int8_out: { answer: 42 },
    method_int8_arg_and_out_caller: { args: [39], answer: -3 },
    method_str_arg_out_ret: { args: ['in'], answer: ['out', 41] },
    method_with_default_implementation: { args: [40] },
    method_deep_hierarchy: { args: [41], hasNoMethod: true },
    vfunc_return_value_only: { answer: long(42) },
    vfunc_one_out_parameter: { answer: 42.5 },
    vfunc_one_inout_parameter: { args: [1.5], answer: 6 },
    vfunc_multiple_out_parameters: { answer: [42.5, 3.25] },
    vfunc_multiple_inout_parameters: { args: [1.5, 2.5], answer: [6, 10] },
    vfunc_caller_allocated_out_parameter: { answer: 'in a GValue' },
    vfunc_array_out_parameter: { answer: [50, 51] },
    vfunc_return_value_and_one_out_parameter: { answer: [long(46), long(47)] },
    vfunc_return_value_and_multiple_out_parameters: { answer: [long(48), long(49), long(50)] },
    vfunc_return_value_and_one_inout_parameter: { args: [long(1)], answer: [long(46), long(47)] },
    vfunc_return_value_and_multiple_inout_parameters: {
      args: [long(1), long(2)],
      answer: [long(48), long(49), long(50)],
    },
    vfunc_return_enum: { answer: 'value2' },
    vfunc_out_enum: { answer: 'value3' },
    vfunc_return_flags: { answer: ['value2'] },
    vfunc_out_flags: { answer: ['value1', 'value3'] },
    vfunc_return_object_transfer_none: { answer: held, hasNoMethod: true },
    vfunc_return_object_transfer_full: { answer: held, hasNoMethod: true },
    vfunc_out_object_transfer_none: { answer: held, hasNoMethod: true },
    vfunc_out_object_transfer_full: { answer: held, hasNoMethod: true },
    vfunc_in_object_transfer_none: { args: [plain], hasNoMethod: true },
    vfunc_in_object_transfer_full: { args: [plain], hasNoMethod: true },
  };
}

/** A type that is defined here implements them all. Each is called directly, and through C. */
function vfuncCases(M) {
  const table = exchanges(M);
  const failure = new GError('test-domain', 7, 'x is not 42');
  let received;
  const record =
    (answer) =>
    (...args) => ((received = args.filter((it) => typeof it !== 'function')), answer);
  const Derived = GType.registerStatic({
    name: 'ImplementsAll',
    parent: M.Object.gtype,
    vfuncs: {
      ...Object.fromEntries(
        Object.entries(table).map(([name, it]) => [camelCase(name), record(it.answer)]),
      ),
      vfuncMethWithErr(x) {
        if (x !== 42) throw failure;
        return true;
      },
      vfuncWithCallback: (callback) => void (received = [callback(17)]),
    },
  });
  const Implementer = GType.registerStatic({
    name: 'ImplementsInterfaces',
    interfaces: [M.Interface.gtype, M.Interface2.gtype, M.Interface3.gtype],
    vfuncs: {
      'GIMarshallingTestsInterface.testInt8In': (value) => void (received = ['first', value]),
      'GIMarshallingTestsInterface2.test_int8_in': (value) => void (received = ['second', value]),
      testVariantArrayIn: (variants) => void (received = variants.map((it) => it.unpack())),
    },
  });
  const [self, implementer] = [Derived.create(), Implementer.create()];
  const exchange =
    (instance, { args = [], answer, arrives = args }) =>
    async (call) => {
      received = undefined;
      assert.deepEqual(
        { answer: await call(instance, ...args), received },
        { answer, received: arrives },
      );
    };
  async function failsUnless42(call) {
    assert.equal(await call(self, 42), true);
    await assert.rejects(async () => call(self, 1), failure);
  }
  /** C reports the count of references. Ours are the wrapper's, and that which C was given. */
  const counts =
    (least, ...args) =>
    async (call) => {
      const [count, isFloating] = await call(self, ...args);
      assert.deepEqual(
        { isFloating, hasEnough: count >= least },
        { isFloating: false, hasEnough: true },
      );
    };
  const first = exchange(implementer, { args: [42], arrives: ['first', 42] });
  const variants = exchange(implementer, {
    args: [[new GVariant('i', 27), new GVariant('s', 'Hi')]],
    arrives: [27, 'Hi'],
  });
  const cases = {
    'Object@vfunc_meth_with_err': failsUnless42,
    'Object#vfunc_meth_with_error': failsUnless42,
    'Object@vfunc_with_callback': exchange(self, { args: [(value) => value + 1], arrives: [18] }),
    'Object#call_vfunc_with_callback': exchange(self, { arrives: [17] }),
    'Object#vfunc_with_callback': takes(self, assert.fail),
    'Object#int8_in': exchange(self, table.method_int8_in),
    'Object#int8_out': exchange(self, table.method_int8_out),
    // Its parameter is a `gint8 **`, and nothing says how many numbers the callee allocates.
    'Object#method_int8_arg_and_out_callee': leftOut(/is a pointer to gint8/, self, 1),
    'Object@method_int8_arg_and_out_callee': leftOut(/is a pointer to gint8/, self, 1),
    'Object#get_ref_info_for_vfunc_return_object_transfer_full': counts(2),
    'Object#get_ref_info_for_vfunc_out_object_transfer_full': counts(2),
    'Object#get_ref_info_for_vfunc_return_object_transfer_none': counts(1),
    'Object#get_ref_info_for_vfunc_out_object_transfer_none': counts(1),
    'Object#get_ref_info_for_vfunc_in_object_transfer_none': counts(2, M.Object.gtype),
    'Object#get_ref_info_for_vfunc_in_object_transfer_full': counts(1, M.Object.gtype),
    'Interface@test_int8_in': first,
    'Interface#test_int8_in': first,
    test_interface_test_int8_in: first,
    'Interface2@test_int8_in': exchange(implementer, { args: [-1], arrives: ['second', -1] }),
    'Interface3@test_variant_array_in': variants,
    'Interface3#test_variant_array_in': variants,
  };
  for (const [name, entry] of Object.entries(table)) {
    cases[`Object@${name}`] = exchange(self, entry);
    if (!entry.hasNoMethod) cases[`Object#${name}`] = exchange(self, entry);
  }
  return cases;
}

module.exports = (M) => {
  const [answer, zero, sub] = [M.Object.new(42), new M.Object(), new M.SubObject()];
  const impl = new M.InterfaceImpl();
  const is =
    (Class, ...args) =>
    async (call) =>
      assert.equal((await call(...args)).gtype, Class.gtype);
  const emits = (signal) => async (call) => {
    const seen = [];
    await call(new M.SignalsObject().on(signal, (array) => void seen.push(array.gtype.name)));
    assert.deepEqual(seen, ['GPtrArray']);
  };
  return {
    cases: {
      'Object.new': givesFields({ int: 7 }, 7),
      'Object.new_fail': (call) => assert.rejects(async () => call(1), { name: 'GError', code: 5 }),
      'Object.static_method': takes(),
      'Object.none_return': async (call) => assert.equal(await call(), await call()),
      'Object.none_out': async (call) => assert.equal(await call(), await call()),
      'Object.full_return': async (call) => assert.notEqual(await call(), await call()),
      'Object.full_out': is(M.Object),
      'Object.none_inout': givesFields({ int: 0 }, answer),
      'Object.full_inout': givesFields({ int: 0 }, answer),
      'Object#method': takes(answer),
      'Object#none_in': takes(answer),
      'Object#overridden_method': takes(zero),
      'Object#method_array_in': takes(zero, INTS),
      'Object#method_array_out': gives(INTS, zero),
      'Object#method_array_inout': gives([-2, ...INTS], zero, INTS),
      'Object#method_array_return': gives(INTS, zero),
      // The header declares these two, and the library does not define them.
      'Object#full_in': leftOut(NOT_DEFINED, answer),
      'Object#method_variant_array_in': leftOut(NOT_DEFINED, answer, []),
      'SubObject#sub_method': takes(sub),
      'SubObject#overwritten_method': takes(sub),
      'InterfaceImpl#get_as_interface': async (call) => assert.equal(await call(impl), impl),
      'OverridesObject.new': is(M.OverridesObject),
      'OverridesObject.returnv': is(M.OverridesObject),
      'OverridesObject#method': gives(long(42), new M.OverridesObject()),
      'PropertiesObject.new': givesFields({ someReadonly: 42 }),
      'SignalsObject.new': is(M.SignalsObject),
      ...vfuncCases(M),
    },
    // Each frees its array and not the three items.
    leaks: {
      'SignalsObject#emit_boxed_gptrarray_utf8': emits('some-boxed-gptrarray-utf8'),
      'SignalsObject#emit_boxed_gptrarray_boxed_struct': emits('some-boxed-gptrarray-boxed-struct'),
    },
  };
};
