// Runs the cases of one conformance library, in a child process. A case is named after the member
// that it proves, and gets that member as `call`. A case that never calls it fails.
const assert = require('node:assert/strict');
const { defineNamespace, loadNamespace } = require('gobject-host/introspection');
const { readNamespace } = require('../../../dist/introspection/typelib');
const { hasCairo } = require('../../support/system');

const camelCase = (name) => name.replace(/_([a-z0-9])/g, (_, next) => next.toUpperCase());

/** Every function as `name` or `Type.name`, method as `Type#name`, and virtual one as `Type@name`. */
function membersOf(name, folder) {
  const model = readNamespace(name, '1.0', [folder]);
  const types = Object.entries({
    ...model.enums,
    ...model.structs,
    ...model.interfaces,
    ...model.classes,
  });
  const marks = Object.entries({ functions: '.', methods: '#', vfuncs: '@' });
  return [
    ...Object.keys(model.functions),
    ...types.flatMap(([type, tables]) =>
      marks.flatMap(([table, mark]) =>
        Object.keys(tables[table] ?? {}).map((it) => type + mark + it),
      ),
    ),
  ].filter((member) => hasCairo || !member.endsWith('_with_foreign_struct'));
}

/** The member as a function. A method takes its instance first. */
function callerOf(namespace, member, isOnPool) {
  const [, type, mark, name] = /^(?:(\w+)([.#@]))?(\w+)$/.exec(member);
  const key = camelCase(name);
  return (...args) => {
    if (mark === '#') {
      const [self, ...rest] = args;
      // Through the class, for a method that a subclass hides.
      const { prototype } = namespace[type];
      // A method gives way to a field of its name.
      const method = prototype[`${key}_`] ?? prototype[key];
      return isOnPool && method.async ? method.async(self, ...rest) : method.apply(self, rest);
    }
    const fn =
      mark === '@' ? namespace[type].gtype.vfunc(key) : (namespace[type] ?? namespace)[key];
    return isOnPool && fn.async ? fn.async(...args) : fn(...args);
  };
}

/** A case: with these arguments, the member gives this result. */
const gives =
  (expected, ...args) =>
  async (call) =>
    assert.deepEqual(await call(...args), expected);

/** A case for a member that gives nothing. C itself asserts that these arguments have arrived. */
const takes = (...args) => gives(undefined, ...args);

/** A case: the member gives a struct, an object or an array of them, with at least these values. */
const givesFields =
  (expected, ...args) =>
  async (call) =>
    hasFields(await call(...args), expected);

function hasFields(actual, expected) {
  if (expected?.constructor !== Object && !Array.isArray(expected)) {
    return assert.deepEqual(actual, expected);
  }
  if (Array.isArray(expected)) assert.equal(actual.length, expected.length);
  for (const key of Object.keys(expected)) hasFields(actual[key], expected[key]);
}

/** A case for a member that is left out: it must throw this reason. */
const leftOut =
  (reason, ...args) =>
  (call) =>
    assert.rejects(async () => call(...args), reason);

/** A case for a member that the header declares, and that only some versions of the library define. */
const ifDefined = (prove) => (call) =>
  prove(call).catch((error) => assert.equal(error.code, 'ERR_PLUGIN_SYMBOL', error));

/** A case for a function whose first parameter is described wrongly. It is called with these facts. */
const corrected = (facts, prove) => Object.assign((call) => prove(call), { facts });

/** A namespace with only this function, whose first parameter has other facts. */
function withFacts(name, folder, member, facts) {
  const { libraries, functions } = readNamespace(name, '1.0', [folder]);
  const [first, ...rest] = functions[member].params;
  const model = { ...functions[member], params: [{ ...first, ...facts }, ...rest] };
  return defineNamespace(
    { name, libraries, functions: { [member]: model } },
    { searchPath: [folder] },
  );
}

/** The cases for every version of a library, and those of the others whose members it has. */
function casesOf(name, folder, namespace, kind) {
  const read = (suffix) =>
    Object.entries(require(`./${name.toLowerCase()}${suffix}`)(namespace)[kind]);
  const members = new Set(membersOf(name, folder));
  return [...read(''), ...read('-versions').filter(([member]) => members.has(member))];
}

/** Gives 'passed' or the error of each case. `leaky` selects the cases in which C itself leaks. */
async function run({ name, folder, isOnPool, leaky }) {
  const namespace = loadNamespace(name, '1.0', { searchPath: [folder] });
  const outcomes = {};
  for (const [member, prove] of casesOf(name, folder, namespace, leaky ? 'leaks' : 'cases')) {
    const owner = prove.facts ? withFacts(name, folder, member, prove.facts) : namespace;
    const caller = callerOf(owner, member, isOnPool);
    // After a crash, this shows which member it was.
    if (process.env.TRACE_MEMBERS) console.log(member);
    let calls = 0;
    try {
      await prove((...args) => (calls++, caller(...args)));
      outcomes[member] = calls > 0 ? 'passed' : 'never called';
    } catch (error) {
      outcomes[member] = error.stack;
    }
  }
  return outcomes;
}

module.exports = {
  camelCase,
  membersOf,
  run,
  gives,
  takes,
  givesFields,
  hasFields,
  corrected,
  ifDefined,
  leftOut,
};
