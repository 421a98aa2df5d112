// Usage: start-up.js SUBJECT. Goes as far as a first object or call, and prints what that added as JSON.
import type * as Host from 'gobject-host';

/* eslint-disable @typescript-eslint/no-require-imports -- loading is what is being measured */
const firstObject = (name: string): unknown =>
  (require(name) as typeof Host).loadPlugin('./libcounter.so').type('DemoCounter').create();

interface Gio {
  File: { newForPath(path: string): { getBasename(): string } };
}
const firstCall = ({ File }: Gio): unknown => File.newForPath('/a/b').getBasename();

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
  'gobject-host, Gio': () => {
    const { loadNamespace } = require('gobject-host/introspection') as {
      loadNamespace: (name: string, version: string) => Gio;
    };
    return firstCall(loadNamespace('Gio', '2.0'));
  },
  'node-gtk, Gio': () => {
    const gi = require('../peers/node_modules/node-gtk') as {
      require(name: string, version: string): Gio;
    };
    return firstCall(gi.require('Gio', '2.0'));
  },
};

const before = { bytes: process.memoryUsage.rss(), time: process.hrtime.bigint() };
subjects[process.argv[2]!]!();
const milliseconds = Number(process.hrtime.bigint() - before.time) / 1e6;
const mebibytes = (process.memoryUsage.rss() - before.bytes) / 2 ** 20;
console.log(JSON.stringify({ milliseconds, mebibytes }));
