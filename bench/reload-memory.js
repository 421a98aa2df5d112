// What each reload of a plugin whose class is used costs for good.
// Run after a build: node --expose-gc bench/reload-memory.js
const fs = require('node:fs');
const { loadPlugin } = require('gobject-host');
const { stage, overwrite } = require('../test/support/libraries');
const { sample } = require('../test/support/samples');

const versions = [sample('rough'), sample('rough-v2')];
const { file } = stage({ file: versions[0] });
const objects = [];
let plugin = loadPlugin(file);

function measureAfter(reloads) {
  for (let round = 0; round < reloads; round++) {
    overwrite(file, versions[(objects.length + 1) % 2]);
    plugin = plugin.reload();
    objects.push(plugin.type('RoughThing').create());
  }
  globalThis.gc();
  const mappings = fs.readFileSync('/proc/self/maps', 'utf8').split('\n').length;
  return { kilobytes: process.memoryUsage.rss() / 1024, mappings };
}

const RELOADS = 200;
const [before, after] = [measureAfter(20), measureAfter(RELOADS)];
const each = (key) => Math.round((after[key] - before[key]) / RELOADS);
console.log(`File: ${Math.round(fs.statSync(file).size / 1024)} KB`);
console.log(`Each reload: ${each('kilobytes')} KB resident, ${each('mappings')} mappings`);
