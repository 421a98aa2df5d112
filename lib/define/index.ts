export * from './interface-checks';
export * from './plugins';
export * from './register';
export { callerOf, describeVfuncs } from './vfuncs';
