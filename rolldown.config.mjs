// Builds the JavaScript in dist/ from lib/: unminified, with source maps. tsc adds the declarations.
import { defineConfig } from 'rolldown';

const entries = [
  // What package.json names.
  'index',
  'gstreamer/index',
  'testing/index',
  'cli/main',
  // Programs that run in child processes.
  'isolate/child',
  'check/probe',
  // Inner modules that the tests reach.
  'check/rules',
  'introspection/typelib/index',
  'native/loader',
  'plugin/conventions/index',
];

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
    chunkFileNames: '[name].js',
    // Each file costs Node half a millisecond, so all that the main entry point needs is one file.
    codeSplitting: { groups: [{ name: 'core', test: /[\\/]lib[\\/]index\.ts$/ }] },
  },
});
