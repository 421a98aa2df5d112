const { execFileSync } = require('node:child_process');
const { inChild } = require('../support/child');
const { fixture } = require('../support/fixtures');

/** As inChild, for `script(gst, input, tools, host)`. Any GLib warning fails it. */
function withGst(script, input, options) {
  const main = `(host, input, tools) =>
    (${script})(require('gobject-host/gstreamer'), input, tools, host)`;
  return inChild(main, input, options);
}

const invertPlugin = (flags = [], name = 'gstinvert') =>
  fixture('hosts/gst-invert', { name, flags, packages: ['gstreamer-base-1.0'] });

/** What gst-launch-1.0 writes for a pipeline that lacks only its sink. */
function launch(description) {
  const args = ['-q', ...description.split(' '), '!', 'fdsink'];
  return execFileSync('gst-launch-1.0', args, { maxBuffer: 2 ** 28 });
}

/** The plugins that a Debian package has installed. */
function pluginsOf(debianPackage) {
  const files = execFileSync('dpkg-query', ['-L', debianPackage], { encoding: 'utf8' });
  return files.split('\n').filter((file) => /\/gstreamer-1\.0\/libgst.*\.so$/.test(file));
}

module.exports = { withGst, invertPlugin, launch, pluginsOf };
