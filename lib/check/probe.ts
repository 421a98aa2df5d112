// The program in which the command runs a plugin. It is called the probe.
import type { GType } from '../gobject/type';
import { serve } from '../isolate/serve';
import { loadPlugin, type Plugin, type PluginOptions } from '../plugin';
import { raceCreation } from '../testing/diagnostics';
import { describeMembers, outline } from './describe';
import { exerciseLife, exerciseProperty } from './exercise';
import { leaksOfLives, leaksOfUses } from './leaks';
import { constructorsOf, openLibrary, type Subject } from './library';
import { census } from './life';
import { announce, flushLogs } from './steps';
import { Trial, type Use } from './trial';

export interface LoadRequest {
  readonly path: string;
  readonly options: PluginOptions;
  /** Set for `--library`: the `*_get_type` functions that must not be called. */
  readonly avoided?: readonly string[];
  /** Types of which no instance is to be made. */
  readonly skip: readonly string[];
}

let request: LoadRequest;
let subject: Subject;

const typeNamed = (name: string): GType => subject.type(name);

function trialOf(name: string, use: Use): Trial {
  const { module, types } = subject;
  return new Trial(typeNamed(name), use, { module, standIns: types, skipped: request.skip });
}

const operations = {
  load(given: LoadRequest) {
    const { path, options, avoided } = (request = given);
    census.start();
    announce('loading');
    subject = avoided ? openLibrary(path, options, avoided) : loadPlugin(path, options);
    const { name, convention, types } = subject;
    return { path: subject.path, name, convention, outlines: types.map(outline) };
  },

  constructors: () => constructorsOf(subject.path),

  /** A class may register further types as it is initialised. */
  describe(name: string) {
    announce('initialising its class');
    const before = subject.types.length;
    const described = describeMembers(typeNamed(name));
    return { ...described, added: subject.types.slice(before).map(outline) };
  },

  /** Must be the first operation after the load: once a class is used, its plugin cannot unload. */
  cycle() {
    const { types } = subject;
    announce('unloading');
    const result = (subject as Plugin).unload();
    announce('loading it a second time');
    const plugin = loadPlugin(request.path, request.options);
    for (const type of types) type.ensure();
    // Grilo allows one plugin of an id in a process, so it refuses a second version.
    if (plugin.convention === 'grilo') return result;
    announce('reloading');
    const reloaded = plugin.reload();
    announce('unloading it a second time');
    reloaded.unload();
    plugin.unload();
    return result;
  },

  live: (name: string, patience: number) => exerciseLife(typeNamed(name), patience),

  useProperty(name: string, propertyName: string, patience: number) {
    const type = typeNamed(name);
    const property = type.properties.find((it) => it.name === propertyName)!;
    return exerciseProperty(type, property, patience);
  },

  trial: (name: string, use: Use, patience: number, knownKeys: readonly string[]) =>
    trialOf(name, use).run(patience, knownKeys),
  disposeTwice: (name: string, use: Use, patience: number) =>
    trialOf(name, use).disposeTwice(patience),
  leaksOfLives: (name: string, use: Use, patience: number) =>
    leaksOfLives(trialOf(name, use), patience),
  leaksOfUses: (name: string, use: Use, patience: number) =>
    leaksOfUses(trialOf(name, use), patience),

  race(name: string) {
    announce('several threads were creating its first instances');
    return raceCreation(typeNamed(name));
  },
};

export type ProbeOperations = typeof operations;

/** Makes the log messages of an operation reach the command before the operation's result. */
function flushing(operation: (...args: never) => unknown): (...args: unknown[]) => unknown {
  return async (...args) => {
    try {
      return (await Reflect.apply(operation, undefined, args)) as unknown;
    } finally {
      flushLogs();
    }
  };
}

serve(Object.fromEntries(Object.entries(operations).map(([name, it]) => [name, flushing(it)])));
