// The section 'debugging' of the addon: native/binding/debugging.cc.

/** A frame of a stack, before its names have been looked up. */
export interface CodeAddress {
  /** The name under which the library is mapped. Empty for Node itself, and null for no library. */
  readonly library: string | null;
  readonly offset: number;
}

/** See native/platform/sanitizers.h. */
export interface Sanitizer {
  readonly name: 'address' | 'thread' | 'leak' | 'undefined';
  readonly runtime: string;
}

export interface DebuggingSection {
  reportStacksTo(descriptor: number, withLogs: boolean): void;
  requestStacks(pid: number): number;
  /** For each offset, the name of the exported function that lies there, or an empty string. */
  exportsAt(path: string, offsets: readonly number[]): string[];
  demangle(name: string): string;
  sanitizersOf(path: string): Sanitizer[];
  allocatorChecks(): Record<string, string>;
}
