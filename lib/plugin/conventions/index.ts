import { checkArray, checkFunction, checkRecord, checkString } from '../../support/validate';
import { invalidState, invalidValue } from '../../support/messages';
import type { Convention } from '../convention';
import { desktop } from './desktop';
import { gegl } from './gegl';
import { generic, gmodule } from './generic';
import { gio } from './gio';
import { grilo } from './grilo';
import { gstreamer } from './gstreamer';

/** In the order of detection. Any plugin may have `g_module_check_init`, so that comes last. */
export const conventions: Convention[] = [
  gio,
  gstreamer,
  gegl,
  grilo,
  ...desktop,
  generic,
  gmodule,
];

/**
 * Adds a convention, so that `loadPlugin()` on this thread can start another kind of plugin. The
 * convention that was registered last is tried first.
 *
 * @returns An object that removes the convention when you dispose of it.
 * @throws {HostError} `ERR_INVALID_STATE` if a convention with that name exists.
 * @example
 * ```js
 * registerConvention({
 *   name: 'my-app',
 *   entryPoints: ['my_app_register'],
 *   detect: ({ functions }) =>
 *     functions.has('my_app_register') ? { entry: 'my_app_register' } : undefined,
 * });
 * ```
 */
export function registerConvention(convention: Convention): Disposable {
  const subject = 'registerConvention';
  const given = checkRecord(convention, subject);
  const name = checkString(given.name, `${subject}, name`);
  if (name === '') throw invalidValue(`${subject}, name`, 'a name', name);
  for (const entry of checkArray(given.entryPoints, `${subject}, entryPoints`)) {
    checkString(entry, `${subject}, entryPoints`);
  }
  checkString(given.filePrefix ?? '', `${subject}, filePrefix`);
  checkFunction(given.detect, `${subject}, detect`);
  for (const key of ['prepare', 'prepareAsync', 'activate', 'providedTypes']) {
    if (given[key] !== undefined) checkFunction(given[key], `${subject}, ${key}`);
  }
  if (conventions.some((it) => it.name === name)) {
    throw invalidState(`${subject}: there is a convention '${name}' already. Choose another name.`);
  }

  conventions.unshift(convention);
  let isRegistered = true;
  return {
    [Symbol.dispose](): void {
      if (isRegistered) conventions.splice(conventions.indexOf(convention), 1);
      isRegistered = false;
    },
  };
}
