// Builds the JavaScript in dist/ from lib/: unminified, with source maps. tsc adds the declarations.
import { defineConfig } from 'rolldown';

const entries = [
  // An entry exports plain properties. Any other file exports getters, which are slower.
  'core',
  // What package.json names.
  'index',
  'gstreamer/index',
  'introspection/index',
  'testing/index',
  'cli/main',
  // Modules that are loaded on first use. See lib/support/on-first-use.ts.
  'define/definitions',
  'isolate/remote-plugin',
  // Programs that run in child processes.
  'isolate/child',
  'isolate/symbolizer',
  'check/probe',
  'cli/examiner',
  // Inner modules that the tests reach.
  'check/rules',
  'introspection/typelib/index',
  'plugin/conventions/index',
];

// Node spends half a millisecond on each file. So each group is one file: the module that it names,
// and all that this module imports, except what an earlier group has taken.
const groups = [
  { name: 'core', test: /[\\/]lib[\\/]core\.ts$/ },
  { name: 'main', test: /[\\/]lib[\\/]index\.ts$/ },
  { name: 'namespace', test: /[\\/]lib[\\/]introspection[\\/]index\.ts$/ },
];

// An application's bundler moves core.js away from the addon. This check stands before the file's
// first require(), because in a bundled ES module that call would fail with a less useful error.
const refuseToBeBundled = String.raw`
if (typeof __filename !== 'string' || !/dist[\\/]core\.js$/.test(__filename)) {
  const message =
    'gobject-host cannot be bundled, because it finds its addon in its own folder. ' +
    'Mark the package as external. For esbuild: --external:gobject-host. ' +
    "For webpack: externals: /^gobject-host/, externalsType: 'commonjs'.";
  throw Object.assign(new Error(message), { code: 'ERR_INVALID_STATE' });
}`;

export default defineConfig({
  input: {
    ...Object.fromEntries(entries.map((name) => [name, `lib/${name}.ts`])),
    'native/loader': 'lib/native/loader-for-tests.ts',
  },
  platform: 'node',
  external: [/^node:/, 'commander', 'node-gyp-build'],
  preserveEntrySignatures: 'allow-extension',
  transform: { target: 'node20' },
  output: {
    dir: 'dist',
    format: 'cjs',
    strict: true,
    sourcemap: true,
    // The declarations have the documentation, and Node would spend start-up time on skipping it.
    comments: { jsdoc: false },
    intro: (chunk) => (chunk.name === 'core' ? refuseToBeBundled : ''),
    chunkFileNames: '[name].js',
    codeSplitting: { groups },
  },
});
