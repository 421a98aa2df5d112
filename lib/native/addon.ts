// The only file that touches the addon.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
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

/* eslint-disable @typescript-eslint/no-require-imports -- neither of these has declarations */

/** The variables with which a user tells node-gyp-build to look elsewhere. */
const SEARCH_VARIABLES = ['GOBJECT_HOST_PREBUILD', 'PREBUILDS_ONLY'];

/** Takes the addon from where our own builds put it. That saves 3 ms against node-gyp-build. */
function loadFromUsualPlace(): Addon | undefined {
  if (SEARCH_VARIABLES.some((name) => process.env[name])) return undefined;
  const file = existsSync(join(packageRoot, 'build'))
    ? 'build/Release/gobject_host.node'
    : platform.prebuild;
  try {
    return require(join(packageRoot, file)) as Addon;
  } catch {
    return undefined; // node-gyp-build finds a better file, or fails with the reason.
  }
}

function loadAddon(): Addon {
  try {
    return (
      loadFromUsualPlace() ?? (require('node-gyp-build') as (root: string) => Addon)(packageRoot)
    );
  } catch (error) {
    throw platform.explainLoadFailure(error, packageRoot);
  }
}

/* eslint-enable @typescript-eslint/no-require-imports */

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
