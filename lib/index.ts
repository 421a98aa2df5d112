export { GError, HostError, type HostErrorCode } from './errors';
export * from './module';
export * from './plugin';
export * from './thread';
export * from './call';
export { mainLoop, type LoopHold } from './loop/main-loop';
export * from './object';
export * from './type';
export * from './value';
