const assert = require('node:assert/strict');

// It stays a failure if the process ends with the job unfinished.
process.exitCode = 1;
assert.equal(typeof require('gobject-host/gstreamer').Pipeline, 'function');
assert.equal(typeof require('gobject-host/testing').compilePlugin, 'function');
require('./main-job.cjs')(require('gobject-host')).then(() => {
  process.exitCode = 0;
  console.log('require works');
});
