const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { folderWith } = require('../hosts/support');
const { libraryName } = require('../support/fixtures');
const { withGst, invertPlugin } = require('./support');

const plugins = execFileSync('pkg-config', ['--variable=pluginsdir', 'gstreamer-1.0']);
const installed = (name) => path.join(plugins.toString().trim(), libraryName(`gst${name}`));

test.each([
  ['a freshly compiled element', []],
  ['an element with the old gst_plugin_desc', ['-DOLD_STYLE']],
])('%s outside the registry loads by path, and works in a pipeline', async (_, flags) => {
  const result = await withGst(async ({ parseLaunch }, file, { thrown }, { loadPluginAsync }) => {
    const description = 'appsrc name=in ! testinvert mask=15 ! appsink name=out';
    const before = thrown(() => parseLaunch(description)).message;
    const plugin = await loadPluginAsync(file);
    const pipeline = parseLaunch(description);
    pipeline.writable('in').end(Buffer.from([0, 0xff]));
    await pipeline.play();
    const [chunk] = await pipeline.readable('out').toArray();
    return {
      before,
      name: plugin.name,
      types: plugin.types.map(String),
      bytes: [...chunk],
      unloaded: plugin.unload().unloaded,
    };
  }, invertPlugin(flags));
  expect(result).toEqual({
    before: 'no element "testinvert"',
    name: 'invert',
    types: ['TestInvert'],
    bytes: [0x0f, 0xf0],
    unloaded: false,
  });
});

test('a plugin that GStreamer loaded first has its types too', async () => {
  const types = await withGst(({ makeElement }, file, _, { loadPlugin }) => {
    makeElement('audiomixer');
    return loadPlugin(file).types.map(String);
  }, installed('audiomixer'));
  expect(types).toEqual(expect.arrayContaining(['GstAudioMixer', 'GstAudioMixerPad']));
});

test('a plugin that refuses, is misnamed or has a loaded namesake gets a clear error', async () => {
  const folder = folderWith({
    [libraryName('gstother')]: fs.readFileSync(invertPlugin()),
    [libraryName('gstvolume')]: fs.readFileSync(installed('volume')),
  });
  const errors = await withGst(
    ({ makeElement }, files, { thrown }, { loadPlugin }) => {
      makeElement('volume');
      return files.map((file) => thrown(() => loadPlugin(file)));
    },
    [
      invertPlugin(['-DREFUSE']),
      path.join(folder, libraryName('gstother')),
      path.join(folder, libraryName('gstvolume')),
    ],
  );
  expect(errors.map(({ code, message }) => `${code} ${message}`)).toEqual([
    expect.stringMatching(/^ERR_PLUGIN_INIT .*failed to initiali[sz]e/),
    expect.stringMatching(/^ERR_PLUGIN_ENTRY .*Name the file libgstinvert.(so|dll)/),
    expect.stringMatching(/^ERR_PLUGIN_INIT .*one plugin for each file name/),
  ]);
});
