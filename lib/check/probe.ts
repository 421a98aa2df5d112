// The program in which the command runs a plugin.
import { subscribeToLogs, type LogMessage } from '../log';
import { loadPlugin } from '../plugin';
import type { GType } from '../gobject/type';
import type { Plugin, PluginOptions } from '../plugin';
import { serve, tellParent } from '../isolate/serve';
import { raceCreation } from '../testing/diagnostics';
import { describeMembers, outline } from './describe';
import { exerciseLife, exerciseProperty } from './exercise';

export type ProbeEvent = { readonly step: string } | { readonly log: LogMessage };

// Echoed, so that a message just before a crash is in the last output.
const logs = subscribeToLogs((log) => tellParent({ log } satisfies ProbeEvent), {
  level: 'warning',
  echo: true,
});

function announce(step: string): void {
  logs.flush();
  tellParent({ step } satisfies ProbeEvent);
}

let plugin: Plugin;
let load: () => Plugin;

function typeNamed(name: string): GType {
  return plugin.type(name);
}

const operations = {
  load(path: string, options: PluginOptions) {
    announce('loading');
    load = () => loadPlugin(path, options);
    plugin = load();
    const { name, convention, types } = plugin;
    return { path: plugin.path, name, convention, outlines: types.map(outline) };
  },

  /** A class may register further types as it is initialised. */
  describe(name: string) {
    announce('initialising its class');
    const before = plugin.types.length;
    const described = describeMembers(typeNamed(name));
    return { ...described, added: plugin.types.slice(before).map(outline) };
  },

  /** Must come first: a plugin whose classes have been used cannot be unloaded. */
  cycle() {
    const { types } = plugin;
    announce('unloading');
    const result = plugin.unload();
    announce('loading it a second time');
    plugin = load();
    for (const type of types) type.ensure();
    announce('reloading');
    const reloaded = plugin.reload();
    announce('unloading it a second time');
    reloaded.unload();
    plugin.unload();
    return result;
  },

  live: (name: string, patience: number) => exerciseLife(typeNamed(name), patience, announce),

  useProperty(name: string, propertyName: string, patience: number) {
    const type = typeNamed(name);
    const property = type.properties.find((it) => it.name === propertyName)!;
    return exerciseProperty(type, property, patience, announce);
  },

  race(name: string) {
    announce('several threads were creating its first instances');
    return raceCreation(typeNamed(name));
  },
};

export type ProbeOperations = typeof operations;

// An operation's messages reach the parent before its result.
function flushing(operation: (...args: never) => unknown): (...args: unknown[]) => unknown {
  return async (...args) => {
    try {
      return (await Reflect.apply(operation, undefined, args)) as unknown;
    } finally {
      logs.flush();
    }
  };
}

serve(Object.fromEntries(Object.entries(operations).map(([name, it]) => [name, flushing(it)])));
