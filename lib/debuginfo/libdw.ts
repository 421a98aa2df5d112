// Opens libdw, and finds the debug information of a file. The addon is not linked to libdw, so
// only those who read debug information need it. A damaged file can crash libdw: use this module
// in a child process.
import { resolve } from 'node:path';
import type { Pointer } from '../gobject/value/pointer';
import { GModule } from '../module';
import { advice } from '../platform/advice';
import { HostError } from '../support/errors';

const LIBRARY = 'libdw.so.1';
/** Where libdw looks by default: beside the file, in `.debug` there, and in the system's folder. */
const DEBUG_FOLDERS = ['', '.debug', '/usr/lib/debug'];

let libdw: GModule | undefined;

/** @throws {HostError} `ERR_PLUGIN_DEPENDENCY` if libdw is not installed. */
export function openLibdw(): GModule {
  // With this variable, libdw would ask a server for each file that it cannot find.
  delete process.env.DEBUGINFOD_URLS;
  try {
    return (libdw ??= GModule.open(LIBRARY));
  } catch (cause) {
    const message = advice.missingLibdw(LIBRARY, (cause as Error).message);
    throw new HostError('ERR_PLUGIN_DEPENDENCY', message, { cause });
  }
}

/** The text of libdwfl's latest error. */
export function sessionError(): string {
  return openLibdw().func('dwfl_errmsg', { params: ['gint'], returns: 'gchararray' })(-1);
}

/** A copy that is never freed, because libdw keeps its address. */
function lastingCopy(bytes: Uint8Array): Pointer {
  const copy = openLibdw().func('memcpy', {
    params: ['gpointer', 'buffer', 'gsize'],
    returns: 'gpointer',
  });
  const allocate = GModule.self().func('g_malloc', { params: ['gsize'], returns: 'gpointer' });
  return copy(allocate(bytes.length), bytes, bytes.length);
}

function lastingPointers(...addresses: bigint[]): Pointer {
  return lastingCopy(new Uint8Array(BigUint64Array.from(addresses).buffer));
}

/**
 * Starts a `Dwfl` session, which lasts as long as the process. The session finds a separate debug
 * file by build ID or by debug link, in `debugFolders` and then in the usual places.
 */
export function beginSession(debugFolders: readonly string[] = []): Pointer {
  const library = openLibdw();
  const folders = [...debugFolders.map((folder) => resolve(folder)), ...DEBUG_FOLDERS];
  // The fields of Dwfl_Callbacks.
  const callbacks = lastingPointers(
    library.symbol('dwfl_build_id_find_elf').address,
    library.symbol('dwfl_standard_find_debuginfo').address,
    library.symbol('dwfl_offline_section_address').address,
    lastingPointers(lastingCopy(Buffer.from(`${folders.join(':')}\0`)).address).address,
  );
  return library.func('dwfl_begin', { params: ['gpointer'], returns: 'gpointer' })(callbacks);
}

/**
 * Returns the `Dwfl_Module` of one file, in a session of its own. Its addresses are those that the
 * file itself states, without the offset at which a process has loaded it.
 *
 * @throws {HostError} `ERR_PLUGIN_FORMAT` if libdw cannot read the file.
 */
export function openDebugFile(path: string, debugFolders?: readonly string[]): Pointer {
  const library = openLibdw();
  const session = beginSession(debugFolders);
  const module = library.func('dwfl_report_elf', {
    params: ['gpointer', 'gchararray', 'gchararray', 'gint', 'guint64', 'guint8'],
    returns: { type: 'gpointer', nullable: true },
  })(session, path, path, -1, 0, 1);
  if (module === null) {
    throw new HostError('ERR_PLUGIN_FORMAT', `libdw cannot read ${path}: ${sessionError()}.`);
  }
  const none = { type: 'gpointer', nullable: true } as const;
  library.func('dwfl_report_end', { params: ['gpointer', none, none] })(session, null, null);
  return module;
}
