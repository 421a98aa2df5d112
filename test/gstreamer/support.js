const { execFileSync } = require('node:child_process');
const path = require('node:path');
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

/** Half of the MiB that pass in `growthOfMemory`. Below that, the collector's timing decides. */
const FLAT_GROWTH = 350;

/**
 * For each `[sink, use]`, the MiB by which the process grows while 200 frames of 3.5 MiB pass into
 * that sink. `use(element, playing)` is sent as text, and releases nothing by hand.
 */
function growthOfMemory(cases) {
  const script = async ({ parseLaunch }, cases, { collect }) => {
    const growth = {};
    for (const [name, sink, use] of cases) {
      await collect();
      const pipeline = parseLaunch(
        `videotestsrc num-buffers=200 pattern=black ! video/x-raw,format=RGBA,width=1280,height=720 ! ${sink} name=out sync=false`,
      );
      const before = process.memoryUsage.rss();
      let peak = before;
      const timer = setInterval(() => (peak = Math.max(peak, process.memoryUsage.rss())), 2);
      await Promise.all([eval(use)(pipeline.element('out'), pipeline.play()), pipeline.finished()]);
      clearInterval(timer);
      await pipeline[Symbol.asyncDispose]();
      growth[name] = (peak - before) / 2 ** 20;
    }
    return growth;
  };
  return withGst(
    script,
    Object.entries(cases).map(([name, [sink, use]]) => [name, sink, `${use}`]),
  );
}

/** For a description, in which a backslash would be an escape. */
const withSlashes = (file) => file.replaceAll(path.sep, '/');

module.exports = { withGst, invertPlugin, launch, FLAT_GROWTH, growthOfMemory, withSlashes };
