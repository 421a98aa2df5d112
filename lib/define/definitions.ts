// All that checks and registers a definition. It is loaded on first use, through ./deferred.
export { addInterfaceCheck, removeInterfaceCheck } from './interface-checks';
export {
  addInterfaceDynamic,
  addInterfaceInModule,
  bindModule,
  bindPlugin,
  describeProvided,
  membersOfScript,
  plugins,
  registerDynamic,
  registerInModule,
  withCause,
} from './plugins';
export {
  addInterfaceStatic,
  getClassPrivate,
  nextFundamentalId,
  registerClass,
  registerFundamental,
  registerInterface,
  registerValues,
  setClassPrivate,
} from './register';
export { callerOf, describeVfuncs, rememberSlots } from './vfuncs';
