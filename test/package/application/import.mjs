import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { loadPlugin } from 'gobject-host';
import mainJob from './main-job.cjs';

const require = createRequire(import.meta.url);
for (const entry of ['gobject-host', 'gobject-host/gstreamer', 'gobject-host/testing']) {
  const imported = await import(entry);
  for (const [name, value] of Object.entries(require(entry))) {
    assert.equal(imported[name], value, `${name} of ${entry}`);
  }
}
await mainJob({ loadPlugin });
console.log('import works');
