// What every entry point needs. The build makes one file of it, dist/core.js.
export * from './call';
export * from './define';
export * from './gobject/object';
export * from './gobject/type';
export * from './gobject/value';
export * from './module';

// Namespaces share these with code that loads on first use, which must not load dist/namespace.js.
export * from './define/slots';
export * from './support/remote-channel';
