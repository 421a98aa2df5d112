// Builds the JavaScript in dist/ from lib/: unminified, with source maps. tsc adds the declarations.
import { defineConfig } from 'rolldown';

const entries = [
  // What package.json names.
  'index',
  'gstreamer/index',
  'introspection/index',
  'testing/index',
  'cli/main',
  // Programs that run in child processes.
  'isolate/child',
  'isolate/symbolizer',
  'check/probe',
  'cli/examiner',
  // Inner modules that the tests reach.
  'check/rules',
  'introspection/typelib/index',
  'native/loader',
  'plugin/conventions/index',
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
  input: Object.fromEntries(entries.map((name) => [name, `lib/${name}.ts`])),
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
    // Each file costs Node half a millisecond, so all that the main entry point needs is one file.
    codeSplitting: { groups: [{ name: 'core', test: /[\\/]lib[\\/]index\.ts$/ }] },
  },
});
