// The only file that touches the addon.
import { HostError, type HostErrorCode } from '../support/errors';
import { packageRoot } from '../support/package-files';
import { explainLoadFailure } from './load-failure';

declare const resourceKind: unique symbol;
/** A native thing that JavaScript holds: see native/binding/resource.h. */
export interface Resource<Kind extends string> {
  readonly [resourceKind]: Kind;
}

/** What native work calls when it ends: see native/binding/job.h. */
export type Settle = (succeeded: boolean, valueOrError: unknown) => void;

interface Realm {
  readonly isFirst: boolean;
  readonly registers: Float64Array;
  section(name: string): unknown;
  dispose(resource: Resource<string>): void;
  isHeld(): boolean;
  closeMailbox(): void;
}

interface Addon {
  createRealm(hooks: object, asyncResource: object): Realm;
}

function loadAddon(): Addon {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- it has no declarations
  const findAndLoad = require('node-gyp-build') as (root: string) => Addon;
  try {
    return findAndLoad(packageRoot);
  } catch (error) {
    throw explainLoadFailure(error, packageRoot);
  }
}

// Errors are made here and not in C++, so that `instanceof Error` holds inside Jest's sandbox.
const hooks = {
  makeError: (code: HostErrorCode, message: string): Error => new HostError(code, message),
  combineErrors(errors: unknown[]): Error {
    const first = errors[0] instanceof Error ? ` The first: ${errors[0].message}` : '';
    return new AggregateError(errors, `${errors.length} errors in one native call.${first}`);
  },
};

// Jest takes a handle for an open one unless it has a `hasRef` that says otherwise.
const asyncResource = { hasRef: (): boolean => realm.isHeld() };
const realm: Realm = loadAddon().createRealm(hooks, asyncResource);

// process.exit() skips the addon's clean-up, and C's exit handlers may join a thread that waits
// for JavaScript.
if (realm.isFirst) process.once('exit', () => realm.closeMailbox());

/** Arguments and results of the hottest calls: see native/binding/registers.h. */
export const registers = realm.registers;

/** The functions of one `Section` of the addon. */
export function nativeSection<Functions>(name: string): Functions {
  return realm.section(name) as Functions;
}

/** Makes functions available to the addon's `Realm::callHook`. */
export function provideHooks(functions: Record<string, (...args: never[]) => unknown>): void {
  Object.assign(hooks, functions);
}

export function disposeResource(resource: Resource<string>): void {
  realm.dispose(resource);
}

/** The promise of native work. What `start` throws rejects it. */
export function promised<T>(start: (settle: Settle) => void): Promise<T> {
  return new Promise((resolve, reject) => {
    start((succeeded, outcome) => (succeeded ? resolve : reject)(outcome as T));
  });
}
