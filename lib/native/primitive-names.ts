/** In the order of the primitives' `core::Kind`. */
export const PRIMITIVE_NAMES = [
  'GMutex',
  'GRecMutex',
  'GRWLock',
  'GCond',
  'GOnce',
  'GPrivate',
  'GAsyncQueue',
  'GThreadPool',
  'GThread',
] as const;

export type PrimitiveName = (typeof PRIMITIVE_NAMES)[number];
