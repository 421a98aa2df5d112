// GStreamer's C functions. Nothing is opened, and GStreamer is not initialised, until one is used.
import type { NativeFunction, Signature } from '../call';
import { GModule } from '../module';
import { advice } from '../platform/advice';
import { HostError } from '../support/errors';

type Functions<Signatures> = {
  readonly [Name in keyof Signatures]: NativeFunction<Extract<Signatures[Name], Signature>>;
};

/** For a parameter that is always given NULL. */
export const unused = { type: 'gpointer', nullable: true } as const;

/** A value whose receiver frees it, or NULL. */
export const own = <const Type extends string>(type: Type) =>
  ({ type, transfer: 'full', nullable: true }) as const;

function open(name: string, debianPackage: string): GModule {
  try {
    const library = GModule.open(name);
    library.makeResident();
    return library;
  } catch (cause) {
    if ((cause as HostError).code !== 'ERR_PLUGIN_NOT_FOUND') throw cause;
    const message = advice.missingGStreamer(name, debianPackage);
    throw new HostError('ERR_PLUGIN_DEPENDENCY', message, { cause });
  }
}

let core: GModule | undefined;
let app: GModule | undefined;
let base: GModule | undefined;

export function coreLibrary(): GModule {
  if (core === undefined) {
    const library = open('libgstreamer-1.0.so.0', 'libgstreamer1.0-0');
    const signature = { params: [unused, unused], returns: 'gboolean', throws: true } as const;
    library.func('gst_init_check', signature)(null, null);
    // gst_init leaves these unregistered, and signatures name them.
    for (const name of ['g_value_array_get_type', 'gst_sample_get_type', 'gst_bin_get_type']) {
      library.func(name, { returns: 'GType' })();
    }
    core = library;
  }
  return core;
}

export function baseLibrary(): GModule {
  coreLibrary();
  return (base ??= open('libgstbase-1.0.so.0', 'libgstreamer1.0-0'));
}

export function appLibrary(): GModule {
  coreLibrary();
  return (app ??= open('libgstapp-1.0.so.0', 'libgstreamer-plugins-base1.0-0'));
}

/** The functions named `prefix` and a key, each bound on its first use. */
export function declare<const Signatures extends Record<string, Signature>>(
  prefix: string,
  signatures: Signatures,
  library = coreLibrary,
): Functions<Signatures> {
  const functions = {};
  for (const [name, signature] of Object.entries(signatures)) {
    let bound: unknown;
    const get = (): unknown => (bound ??= library().func(prefix + name, signature));
    Object.defineProperty(functions, name, { get });
  }
  return functions as Functions<Signatures>;
}
