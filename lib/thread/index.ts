export { GCond } from './cond';
export { GMutex, GRecMutex, GRWLock } from './locks';
export { GOnce, type GOnceStatus } from './once';
export { GPrivate } from './private';
export { GAsyncQueue } from './queue';
export { GThread, GThreadPool, type GThreadOptions, type GThreadPoolOptions } from './runners';
export type { BlockingWaitOptions, WaitOptions } from './wait';
