// The only file that touches the addon.
import { platform } from '../platform';
import { HostError } from '../support/errors';
import { packageRoot } from '../support/package-files';
import type { Resource, Settle } from './handles';
import type { Hooks } from './hooks';
import type { Sections } from './sections';

export type { Resource, Settle };

/** What native/binding/addon.cc makes for one evaluation of lib/. */
interface Realm {
  readonly isFirst: boolean;
  readonly registers: Float64Array;
  section<Name extends keyof Sections>(name: Name): Sections[Name];
  dispose(resource: Resource<string>): void;
  isHeld(): boolean;
  closeMailbox(): void;
}

interface Addon {
  createRealm(hooks: Partial<Hooks>, asyncResource: object): Realm;
}

function loadAddon(): Addon {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- it has no declarations
  const findAndLoad = require('node-gyp-build') as (root: string) => Addon;
  try {
    return findAndLoad(packageRoot);
  } catch (error) {
    throw platform.explainLoadFailure(error, packageRoot);
  }
}

// Errors are made here and not in C++, so that `instanceof Error` holds inside Jest's sandbox.
const hooks: Partial<Hooks> = {
  makeError: (code, message) => new HostError(code, message),
  combineErrors(errors): Error {
    const first = errors[0] instanceof Error ? ` The first: ${errors[0].message}` : '';
    const message = `${errors.length} errors in one native call.${first}`;
    // Two libraries that clash mostly do so over several types, and one remedy serves for all.
    const isConflict = (it: unknown): boolean =>
      it instanceof HostError && it.code === 'ERR_TYPE_CONFLICT';
    return errors.every(isConflict)
      ? Object.assign(new HostError('ERR_TYPE_CONFLICT', message), { errors })
      : new AggregateError(errors, message);
  },
};

// Jest takes a handle for an open one unless it has a `hasRef` that says otherwise.
const asyncResource = { hasRef: (): boolean => realm.isHeld() };
const realm: Realm = loadAddon().createRealm(hooks, asyncResource);

// The program's own 'exit' listeners may join a thread that waits for JavaScript, which will take no
// more tasks. This listener does not always run, so the addon also watches for exit() itself.
if (realm.isFirst) process.once('exit', () => realm.closeMailbox());

/** Arguments and results of the hottest calls: `Register` names the places. */
export const registers = realm.registers;

const sections: Partial<Sections> = {};

/** The functions of one `Section` of the addon. The addon makes them when they are first asked for. */
export function nativeSection<Name extends keyof Sections>(name: Name): Sections[Name] {
  return (sections[name] ??= realm.section(name));
}

/** Makes functions available to the addon's `Realm::callHook`. */
export function provideHooks(functions: Partial<Hooks>): void {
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
