export { GError, HostError, type HostErrorCode } from './errors';
export * from './module';
export * from './plugin';
export * from './thread';
