// Every function, method and virtual function of the conformance libraries of gobject-introspection.
// One that is left out has a case too, which gives the reason and expects it as an error.
const { inChild } = require('../support/child');
const { membersOf } = require('./conformance/runner');
const { conformance } = require('./support');

const runner = require.resolve('./conformance/runner');

describe.each(Object.keys(conformance))('%s', (name) => {
  const proven = new Set();

  async function prove(options) {
    const outcomes = await inChild(
      async (_, input, tools) => {
        const result = await require(input.runner).run(input);
        await tools.collect();
        return result;
      },
      { runner, name, folder: conformance[name](), ...options },
    );
    for (const member of Object.keys(outcomes)) proven.add(member);
    return Object.fromEntries(Object.entries(outcomes).filter(([, it]) => it !== 'passed'));
  }

  test('gives the right values', async () => {
    expect(await prove({})).toEqual({});
  });

  test('gives the right values on a pool thread', async () => {
    expect(await prove({ isOnPool: true })).toEqual({});
  });

  test('gives the right values where the library leaks', async () => {
    expect(await prove({ leaky: true })).toEqual({});
  });

  test('has had every member called, or left out for a reason', () => {
    expect([...proven].sort()).toEqual(membersOf(name, conformance[name]()).sort());
  });
});
