import type { ChildProcess } from 'node:child_process';

/** How a child process has ended, in the terms of Node's `close` event on Linux. */
export interface Ending {
  readonly exitCode: number | null;
  readonly signal: string | null;
}

/** All that the TypeScript layer must know about an operating system. */
export interface Platform {
  /** Of a shared library's file, without the dot. */
  readonly librarySuffix: string;
  /** Whether the path ends in that suffix. */
  isLibraryFile(path: string): boolean;
  /** Whether a name without a folder is complete, so that no suffix is to be added. */
  isLibraryName(name: string): boolean;
  /** What is left of a library's file name without its version and its suffix. */
  unversioned(name: string): string;
  /** The ways in which a file name may spell a prefix such as `libgst`. */
  spellingsOfPrefix(prefix: string): string[];
  /** The file name that `g_module_build_path()` makes of a module's name. */
  moduleFileName(name: string): string;

  /** Whether it is a path, and not only the name of a file. */
  hasFolder(path: string): boolean;
  /** The absolute path, for the file that the system itself would find. */
  absolute(path: string): string;
  /** The one spelling of a file that exists: without links, and in its own letter case. Or throws. */
  realPath(path: string): string;

  /** Where the package has its prebuilt addon for this machine, if it has one. */
  readonly prebuild: string;
  /** Turns the reason why our own addon does not load into what to do. */
  explainLoadFailure(cause: unknown, packageRoot: string): unknown;

  /** The usual name of the C compiler. */
  readonly compiler: string;
  /** The compiler's arguments for a shared library, to go before the user's `flags`. */
  libraryFlags(flags: readonly string[]): string[];
  /** Splits a command, what pkg-config prints or a rule for make, and removes its backslashes. */
  words(text: string): string[];

  /** Whether a library's file name is that of the C runtime, or of the system below it. */
  isCRuntime(name: string): boolean;
  /** Kills a child that was spawned with `detached`, with all that it has started. May throw. */
  killChild(child: ChildProcess): void;
  /** Names a crash by its signal, however the system reports it. */
  endingOf(reported: Ending): Ending;
}
