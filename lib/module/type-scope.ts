// What the names in a signature mean in one library.
import { readFileSync } from 'node:fs';
import { disposeResource, nativeSection, type Resource } from '../native/addon';
import { loader, type LibraryHandle } from '../native/loader';
import { bindFunction } from '../call/function';
import { declaredTypes } from '../call/own-types';
import type { TypeScope } from '../call/type-names';
import { GType } from '../gobject/type/gtype';

const MAX_WORD_BREAKS = 10;

/**
 * No rule says where the words of a name end: `GDBusProxy` has `g_dbus_proxy_get_type`, and
 * `GIOStream` has `g_io_stream_get_type`. These are all the ways, those with most words first.
 */
function getTypeNames(name: string): string[] {
  const parts = name.split(/(?=[A-Z])|(?<=\D)(?=\d)/).map((part) => part.toLowerCase());
  const stems = parts.reduce<string[]>(
    (heads, part, index) =>
      heads.flatMap((head) =>
        index > MAX_WORD_BREAKS
          ? [`${head}_${part}`]
          : index === 0
            ? [part]
            : [`${head}_${part}`, head + part],
      ),
    [''],
  );
  // cairo's own cairo_surface_get_type() is something else, so its GTypes have these.
  if (name.startsWith('Cairo')) stems.unshift(stems[0]!.replace('cairo_', 'cairo_gobject_'));
  return stems.flatMap((stem) => [`${stem}_get_type`, `${stem}_get_gtype`]);
}

/**
 * Other functions have such names too, and take an argument: `g_io_extension_get_type` for one.
 * But only a library that registers a type has the type's name in it.
 */
function mayRegister(symbol: Resource<'symbol'>, name: string): boolean {
  try {
    return readFileSync(nativeSection('function').libraryPath(symbol)).includes(`${name}\0`);
  } catch {
    return true; // The file has gone since it was loaded.
  }
}

function registerByName(library: LibraryHandle, name: string): void {
  if (!/^[A-Za-z_]\w{2,200}$/.test(name)) return;
  for (const candidate of getTypeNames(name)) {
    const found = loader.symbol(library, candidate);
    if (!found) continue;
    try {
      if (found.isFunction && mayRegister(found.resource, name))
        return bindFunction(found.resource, candidate, {})();
    } finally {
      disposeResource(found.resource);
    }
  }
}

/** `library` gives nothing once the module is closed. */
export function typeScope(
  library: () => LibraryHandle | undefined,
  symbol: (name: string) => Resource<'symbol'>,
): TypeScope {
  // After a rename or a reload, the library's own type has another name than its C source says.
  let declared: Map<string, GType> | undefined;
  function known(handle: LibraryHandle, name: string): GType | undefined {
    declared ??= new Map(
      declaredTypes(handle)
        .map(({ declaredName, type }) => [declaredName, type] as const)
        .reverse(),
    );
    return declared.get(name) ?? GType.fromName(name) ?? undefined;
  }
  function type(name: string): GType | undefined {
    const handle = library();
    if (!handle) return undefined;
    const found = known(handle, name);
    if (found) return found;
    registerByName(handle, name);
    declared = undefined;
    return known(handle, name);
  }
  return { type, symbol };
}
