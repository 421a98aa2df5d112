import { finishEntryPoint } from './support/on-first-use';

export { GError, HostError, type HostErrorCode } from './support/errors';
export * from './module';
export * from './plugin';
export * from './define';
export * from './thread';
export * from './call';
export { mainLoop, type LoopHold } from './loop/main-loop';
export * from './gobject/object';
export * from './gobject/type';
export * from './gobject/value';
export * from './isolate';
export * from './log';

finishEntryPoint();
