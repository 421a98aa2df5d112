const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { folderWith } = require('../hosts/support');
const { withGst, invertPlugin, pluginsOf } = require('./support');

const files = ['base', 'good'].flatMap((set) => pluginsOf(`gstreamer1.0-plugins-${set}`));
const installed = (name) => files.find((file) => path.basename(file) === `libgst${name}.so`);

/** The names of each plugin's elements, by gst-inspect-1.0. */
function elementsByPlugin() {
  const listing = execFileSync('gst-inspect-1.0', { encoding: 'utf8' });
  const elements = {};
  for (const [, plugin, name] of listing.matchAll(/^(\S+): {2}(\S+): /gm)) {
    if (plugin !== 'typefindfunctions') (elements[plugin] ??= []).push(name);
  }
  return elements;
}

// The elements stay in the NULL state, so none of them touches a device or the network.
test('every plugin of -base and -good lists its types, whose properties can all be read', async () => {
  const { problems, elements, read, opaque } = await withGst(
    ({ makeElement }, { files, byPlugin }, _, { loadPlugin, Boxed }) => {
      const result = { problems: [], elements: 0, read: 0, opaque: new Set() };
      for (const plugin of files.map((file) => loadPlugin(file))) {
        if (plugin.convention !== 'gstreamer') result.problems.push(plugin.path);
        for (const name of byPlugin[plugin.name] ?? []) {
          const element = makeElement(name);
          result.elements++;
          if (!plugin.types.includes(element.gtype)) result.problems.push(`${name} is not listed`);
          for (const property of element.gtype.properties.filter(({ readable }) => readable)) {
            const value = element.get(property.name);
            result.read++;
            if (value instanceof Boxed) result.opaque.add(value.gtype.name);
            if (value === undefined) result.problems.push(`${name}.${property.name}`);
          }
        }
      }
      return { ...result, opaque: [...result.opaque] };
    },
    { files, byPlugin: elementsByPlugin() },
  );
  expect(problems).toEqual([]);
  expect(opaque).toEqual([]);
  expect(files.length).toBeGreaterThan(90);
  expect(elements).toBeGreaterThan(300);
  expect(read).toBeGreaterThan(3000);
});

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
    'libgstother.so': fs.readFileSync(invertPlugin()),
    'libgstvolume.so': fs.readFileSync(installed('volume')),
  });
  const errors = await withGst(
    ({ makeElement }, files, { thrown }, { loadPlugin }) => {
      makeElement('volume');
      return files.map((file) => thrown(() => loadPlugin(file)));
    },
    [invertPlugin(['-DREFUSE']), `${folder}/libgstother.so`, `${folder}/libgstvolume.so`],
  );
  expect(errors.map(({ code, message }) => `${code} ${message}`)).toEqual([
    expect.stringMatching(/^ERR_PLUGIN_INIT .*failed to initiali[sz]e/),
    expect.stringMatching(/^ERR_PLUGIN_ENTRY .*Name the file libgstinvert.so/),
    expect.stringMatching(/^ERR_PLUGIN_INIT .*one plugin for each file name/),
  ]);
});
