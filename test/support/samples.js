// The sample plugins that the tests and the examples in the docs load.
const fs = require('node:fs');
const path = require('node:path');
const { fixture, libraryName } = require('./fixtures');
const { placeOnce } = require('./place');
const { flagsForMissingImports } = require('./system');

/** Makes `file` appear whole or not at all, since another test process may be making it too. */
function place(file, write) {
  if (fs.existsSync(file)) return file;
  const partial = `${file}.${process.pid}`;
  write(partial);
  return placeOnce(partial, file);
}

function besideCounter(name, contents) {
  const counter = fixture('counter');
  const file = path.join(path.dirname(counter), libraryName(name));
  return place(file, (partial) => fs.writeFileSync(partial, contents(fs.readFileSync(counter))));
}

function linkedToHelper(name, flags) {
  const link = [`-L${path.dirname(fixture('helper'))}`, '-lhelper'];
  return fixture('uses-helper', { name, flags: [...link, ...flags] });
}

const hidden = '-fvisibility=hidden';
const recipes = {
  counter: () => fixture('counter'),
  helper: () => fixture('helper'),
  refuses: () => fixture('refuses'),
  unresolved: () =>
    fixture('unresolved', { flags: flagsForMissingImports('g_function_from_the_future') }),
  rough: () => fixture('rough'),
  'rough-v2': () => fixture('rough', { name: 'rough-v2', flags: ['-DVERSION=2'] }),
  'twin-a': () => fixture('twin', { name: 'twin-a', flags: [hidden] }),
  'twin-b': () =>
    fixture('twin', { name: 'twin-b', flags: [hidden, '-fno-plt', '-Wl,-z,relro,-z,now'] }),
  orphan: () => linkedToHelper('orphan', []),
  'uses-helper'() {
    const plugin = linkedToHelper('uses-helper', ['-Wl,-rpath,$ORIGIN']);
    const helper = path.join(path.dirname(plugin), libraryName('helper'));
    place(helper, (partial) => fs.copyFileSync(fixture('helper'), partial));
    return plugin;
  },
  truncated: () => besideCounter('truncated', (counter) => counter.subarray(0, 6000)),
  text: () => besideCounter('text', () => 'This is a note, not a library.\n'),
};

const sampleNames = Object.keys(recipes);

/** The path of `lib<name>.so`. Copy it before changing it: other tests share the file. */
function sample(name) {
  if (!Object.hasOwn(recipes, name)) throw new Error(`There is no sample '${name}'.`);
  return recipes[name]();
}

module.exports = { sample, sampleNames };
