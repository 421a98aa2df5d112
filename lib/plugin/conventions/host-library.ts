// A convention's host library, such as libpeas. It is opened only when a plugin needs it.
import { platform } from '../../platform';
import type { NativeFunction, Signature } from '../../call/function';
import { GModule } from '../../module/gmodule';
import type { Candidate, HostCall, Start } from '../convention';

const functions = new Map<string, unknown>();

/** Binds a function on first use, with that use's signature. Its library is never closed. */
export function hostFunction<const S extends Signature>(
  library: string | null,
  name: string,
  signature: S,
): NativeFunction<S> {
  if (!functions.has(name)) {
    using module = library === null ? GModule.self() : GModule.open(library);
    module.makeResident();
    functions.set(name, module.func(name, signature));
  }
  return functions.get(name) as NativeFunction<S>;
}

/**
 * Has the host make the `GTypeModule` that an entry point expects. `usual` is the host's library,
 * for a plugin that is not linked to some version of it and so counts on its application.
 */
export function withHostModule(
  { needs }: Candidate,
  usual: string,
  call: Pick<HostCall, 'function' | 'args'>,
): Start {
  const linked = needs.find((name) => platform.unversioned(name) === platform.unversioned(usual));
  return {
    preload: linked === undefined ? [usual] : [],
    host: { library: linked ?? usual, ...call, returns: 'module' },
  };
}
