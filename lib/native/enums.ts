// The numbers that have one meaning here and in the addon: native/binding/contract.cc.
// Every export of this file is such a table.

/** Places in `registers`. A call reads its arguments before it writes its result, so they overlap. */
export const Register = {
  result: 0,
  /** The arguments of a C function follow each other from here. */
  firstArgument: 0,
  handle: 0,
  property: 1,
  propertyValue: 2,
  fieldOffset: 0,
  fieldKind: 1,
  fieldValue: 2,
} as const;

export const Limit = { registers: 40, parameters: 32, items: 16_777_216 } as const;

/** How a value of a signature is laid out in C. */
export const Form = {
  plain: 0,
  fileName: 1,
  instance: 2,
  struct: 3,
  buffer: 4,
  array: 5,
  GList: 6,
  GSList: 7,
  GPtrArray: 8,
  GArray: 9,
  GHashTable: 10,
} as const;
/** What a parameter is for. */
export const Role = { value: 0, callback: 1, userData: 2, destroyNotify: 3 } as const;
/** How long C may call a callback. */
export const Scope = { call: 0, async: 1, notified: 2, forever: 3 } as const;

export const OpenFlag = { lazy: 1, global: 2, renames: 4 } as const;
export const LoadSpecFlag = { global: 1, entryGivesBoolean: 2, hostGivesModule: 4 } as const;
export const HostArgumentKind = { number: 0, text: 1, file: 2, error: 3 } as const;

/** `GTypeFundamentalFlags` and `GTypeFlags`. */
export const TypeFlag = {
  classed: 1,
  instantiatable: 2,
  derivable: 4,
  deepDerivable: 8,
  abstract: 16,
  valueAbstract: 32,
  final: 64,
} as const;

export const Accumulator = { last: 0, first: 1, 'true-handled': 2 } as const;
/** Whether another thread waits for a handler that has no result. */
export const Waiting = { never: 0, unlessDeadlocked: 1, always: 2 } as const;
/** What GLib asks of a `GTypePlugin` that is written in JavaScript. */
export const PluginRequest = { use: 0, unuse: 1, complete: 2 } as const;
export const LifeStage = { alive: 0, disposed: 1, finalized: 2 } as const;

export const PrimitiveKind = {
  GMutex: 0,
  GRecMutex: 1,
  GRWLock: 2,
  GCond: 3,
  GOnce: 4,
  GPrivate: 5,
  GAsyncQueue: 6,
  GThreadPool: 7,
  GThread: 8,
} as const;

/** `GOnceStatus`. */
export const OnceStatus = { notcalled: 0, progress: 1, ready: 2 } as const;
