// The members that only some versions of Regress have, or define. See runner.js.
const assert = require('node:assert/strict');
const { loadNamespace } = require('gobject-host/introspection');
const { gives, hasFields, ifDefined, leftOut, takes } = require('./runner');

/** An operation that `start` begins stays pending until `thaw`. Its promise calls `finish`. */
function operationCases({ names, start, thaw, self = [], args, expected }) {
  async function prove(begin, end) {
    const pending = begin(...self, ...args);
    assert.equal(await end(...self), 1);
    hasFields(await pending, expected);
  }
  return {
    [names.start]: (call) => prove(call, thaw),
    [names.thaw]: (call) => prove(start, call),
  };
}

module.exports = (R) => {
  const Gio = loadNamespace('Gio', '2.0');
  const object = new R.TestObj();
  /** A finishing function is called by its promise. Here it gets a task that has its result. */
  const finishes =
    (...self) =>
    (call) => {
      const task = Gio.Task.new(self[0] ?? null, null, null);
      task.returnBoolean(true);
      return gives(true, ...self, task)(call);
    };
  const emits = (signal, expected) => async (call) => {
    const seen = [];
    await call(new R.TestObj().on(signal, (value) => void seen.push(value)));
    hasFields(seen, [expected]);
  };
  return {
    cases: {
      set_abort_on_error: ifDefined(takes(true)),
      test_offt: gives(-(2n ** 40n), -(2n ** 40n)),
      async 'TestBoxedC#name_conflict'(call) {
        // The constructor leaves the bit as it finds it, and a bit field cannot be set.
        assert.equal(typeof (await call(R.TestBoxedC.new())), 'boolean');
      },
      ...operationCases({
        names: { start: 'test_function_async', thaw: 'test_function_thaw_async' },
        start: R.testFunctionAsync,
        thaw: R.testFunctionThawAsync,
        args: [0],
        expected: true,
      }),
      ...operationCases({
        names: { start: 'TestObj#function_async', thaw: 'TestObj#function_thaw_async' },
        start: (self, priority) => self.functionAsync(priority),
        thaw: (self) => self.functionThawAsync(),
        self: [object],
        args: [0],
        expected: true,
      }),
      ...operationCases({
        names: { start: 'TestObj.new_async', thaw: 'TestObj.constructor_thaw_async' },
        start: R.TestObj.newAsync,
        thaw: R.TestObj.constructorThawAsync,
        args: ['x'],
        expected: { gtype: R.TestObj.gtype },
      }),
      test_function_finish: finishes(),
      'TestObj#function_finish': finishes(object),
      async 'TestObj.new_finish'(call) {
        const cancellable = new Gio.Cancellable();
        const task = Gio.Task.new(null, cancellable, null);
        cancellable.cancel();
        task.returnErrorIfCancelled();
        await assert.rejects(async () => call(task), { code: Gio.IOErrorEnum.CANCELLED });
      },
      test_function_sync: gives(true, 0),
      'TestObj#function_sync': gives(true, object, 0),
      'TestObj@static_vfunc_out': leftOut(/it is static/, object),
    },
    // Each gives its value away to the handlers, and GObject has no way to pass ownership to those.
    leaks: {
      'TestObj#emit_sig_with_obj_full': emits('sig-with-obj-full', { int: 5 }),
      'TestObj#emit_sig_with_gstrv_full': emits('sig-with-strv-full', ['foo', 'bar', 'baz']),
    },
  };
};
