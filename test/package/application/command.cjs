const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');

const run = (command) =>
  execFileSync('node_modules/.bin/gobject-host', [command, './libcounter.so'], {
    encoding: 'utf8',
  });

assert.match(run('inspect'), /DemoCounter[^]*grand-total/);
assert.match(run('types'), /DemoCounter[^]*grandTotal/);
assert.match(run('check'), /libcounter/);
console.log('the command works');
