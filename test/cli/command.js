const path = require('node:path');
const { runNode } = require('../support/child');
const { fixture, root } = require('../support/fixtures');

const main = path.join(root, require('../../package.json').bin['gobject-host']);

const command = (args, options) => runNode([main, ...args], { timeout: 110_000, ...options });

async function commandJson(args, options) {
  const { code, stdout } = await command([...args, '--json'], options);
  return { code, ...JSON.parse(stdout) };
}

/** fixtures/faulty.c with one fault. Its type is named after that. */
const faulty = (fault) =>
  fixture('faulty', { name: fault, flags: [`-DFAULT_${fault}`, `-DNAME="T_${fault}"`] });

/** What could act on a terminal. */
const CONTROLS = /[^\P{Cc}\n]|[\u202e\u2028\uffff]/u;

module.exports = { main, command, commandJson, faulty, CONTROLS };
