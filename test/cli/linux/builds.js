// Builds the plugins of test/fixtures/bind, and runs `gobject-host bind` on them.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { root, scratchFolder } = require('../../support/fixtures');
const { command } = require('../command');

const source = (name) => path.join(root, 'test', 'fixtures', 'bind', name);

/** Runs a tool in the folder of `file`. A sanitizer of the test run must not enter the tool. */
function tool(file, ...words) {
  const options = { cwd: path.dirname(file), encoding: 'utf8' };
  return execFileSync('env', ['-u', 'LD_PRELOAD', ...words], options);
}

let glibFlags;

/** The path of a new `lib<name>.so` in a folder of its own. `compiler` includes its flags. */
function build(compiler, file = source('shop.c')) {
  const library = path.join(scratchFolder(), `lib${path.parse(file).name}.so`);
  glibFlags ??= tool(library, 'pkg-config', '--cflags', '--libs', 'gio-2.0', 'gmodule-2.0');
  const words = `${compiler} -w -shared -fPIC`.split(' ');
  tool(library, ...words, file, '-o', library, ...glibFlags.trim().split(/\s+/));
  return library;
}

/** A copy of a library in a folder of its own. */
function copyOf(library) {
  const copy = path.join(scratchFolder(), path.basename(library));
  fs.copyFileSync(library, copy);
  return copy;
}

/** Resolves to the run of the command, with the path of the `module` and its `text`, if any. */
async function bind(library, { name = 'module.mjs', flags = [], env } = {}) {
  const module = path.resolve(scratchFolder(), name);
  const run = await command(['bind', library, '--output', module, ...flags], { env });
  const text = fs.existsSync(module) ? fs.readFileSync(module, 'utf8') : null;
  return { ...run, module, text };
}

/** Completes TODOs as the file says: `answers` has, by member, the facts for each of its gaps. */
function complete(text, answers) {
  return Object.entries(answers).reduce((edited, [member, facts]) => {
    const todo = new RegExp(`^ *// TODO .*\\n(?: *//   .*\\n)* *// (${member}: .*)$`, 'm');
    const [whole, line] = todo.exec(edited);
    const filled = facts.reduce((rest, fact) => {
      // Each answer is one that the TODO lists.
      const listed = fact
        .replace(/(?<='GList', of: )'\w+'/, 'ITEM')
        .replace(/(?<=free: ).*/, 'FUNCTION');
      expect(whole).toContain(`//     ${listed}`);
      return rest.replace('???', fact);
    }, line);
    return edited.replace(whole, filled);
  }, text);
}

module.exports = { source, tool, build, copyOf, bind, complete };
