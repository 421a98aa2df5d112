const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { expectFailures } = require('../../support/failures');
const { fixture } = require('../../support/fixtures');
const { stage } = require('../../support/libraries');
const { sample } = require('../../support/samples');

test('files that are no library for this machine', () => {
  const { folder } = stage({});
  const counter = fs.readFileSync(sample('counter'));
  const file = (name, bytes) => {
    if (bytes) fs.writeFileSync(path.join(folder, name), bytes);
    return path.join(folder, name);
  };
  const patched = (offset, value) => Buffer.from(counter).fill(value, offset, offset + 1);
  execFileSync('mkfifo', [file('pipe.so')]);
  fs.symlinkSync('loop.so', file('loop.so'));
  return expectFailures([
    [file('empty.so', Buffer.alloc(0)), 'ERR_PLUGIN_FORMAT', /is empty/],
    [file('stub.so', counter.subarray(0, 20)), 'ERR_PLUGIN_FORMAT', /is truncated/],
    [file('nearly.so', counter.subarray(0, -1)), 'ERR_PLUGIN_FORMAT', /is truncated/],
    [file('riscv.so', patched(18, 243)), 'ERR_PLUGIN_FORMAT', /another architecture.*243/],
    [file('narrow.so', patched(4, 1)), 'ERR_PLUGIN_FORMAT', /another architecture \(32-bit/],
    [file('object.so', patched(16, 1)), 'ERR_PLUGIN_FORMAT', /an object file/],
    ['/bin/sh', 'ERR_PLUGIN_FORMAT', /but a program/],
    [folder, 'ERR_PLUGIN_NOT_FOUND', /\(a folder\)/],
    [file('pipe.so'), 'ERR_PLUGIN_NOT_FOUND', /not a regular file/],
    [file('loop.so'), 'ERR_PLUGIN_NOT_FOUND', /ELOOP/],
  ]);
});

test('a plugin that carries its own GLib is refused', () => {
  const query = ['--static', '--libs-only-l', 'gobject-2.0'];
  const libraries = execFileSync('pkg-config', query, { encoding: 'utf8' }).trim().split(/\s+/);
  const linked = libraries.map((it) => it.replace(/^-l(g\w+-2\.0)$/, '-l:lib$1.a'));
  const exposed = fixture('loader/own-glib', { flags: [...linked, '-s'] });
  const hidden = fixture('loader/own-glib', { flags: [...linked, '-s', '-Wl,--exclude-libs,ALL'] });
  const { plugin } = stage({ plugin: sample('uses-helper'), helper: hidden });
  return expectFailures([
    [exposed, 'ERR_PLUGIN_FORMAT', /libown-glib.so carries its own copy of GLib/],
    [hidden, 'ERR_PLUGIN_FORMAT', /libown-glib.so carries its own copy of GLib/],
    [plugin, 'ERR_PLUGIN_FORMAT', /libhelper.so, which .* needs, carries its own copy of GLib/],
  ]);
});
