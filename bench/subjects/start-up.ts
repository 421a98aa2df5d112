// Usage: start-up.js SUBJECT. Goes as far as a first object, and prints what that added as JSON.
import type * as Host from 'gobject-host';

/* eslint-disable @typescript-eslint/no-require-imports -- loading is what is being measured */
const firstObject = (name: string): unknown =>
  (require(name) as typeof Host).loadPlugin('./libcounter.so').type('DemoCounter').create();

const subjects: Record<string, () => unknown> = {
  'gobject-host': () => firstObject('gobject-host'),
  // As node-gtk is loaded. This spares Node setting up its resolver for `exports`.
  'gobject-host, by path': () => firstObject('../../../dist/index.js'),
  'node-gtk': () => {
    const gi = require('../peers/node_modules/node-gtk') as {
      require(name: string, version: string): { Counter: new () => object };
    };
    return new (gi.require('Demo', '1.0').Counter)();
  },
};

const before = { bytes: process.memoryUsage.rss(), time: process.hrtime.bigint() };
subjects[process.argv[2]!]!();
const milliseconds = Number(process.hrtime.bigint() - before.time) / 1e6;
const mebibytes = (process.memoryUsage.rss() - before.bytes) / 2 ** 20;
console.log(JSON.stringify({ milliseconds, mebibytes }));
