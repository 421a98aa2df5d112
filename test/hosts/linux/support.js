// Debian's own libraries and plugins.
const { execFileSync } = require('node:child_process');
const path = require('node:path');
const { fixture, root } = require('../../support/fixtures');
const { numbered } = require('../support');

const system = execFileSync('pkg-config', ['--variable=libdir', 'glib-2.0']).toString().trim();
/** Where scripts/setup.sh has unpacked the packages of test-hosts.unpack. */
const debian = path.join(root, '.cache', 'debian');
const unpacked = path.join(debian, system);

const peasLibrary = (number) =>
  numbered(fixture('hosts/peas', { flags: ['-l:libpeas-1.0.so.0'] }), number);

module.exports = { system, debian, unpacked, peasLibrary };
