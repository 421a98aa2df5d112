// The section 'census' of the addon: native/binding/debugging.cc.
import type { CodeAddress } from './debugging';

/** See native/core/check/census.h. */
export interface Leftover {
  readonly kind: 'object' | 'source' | 'thread' | 'handler';
  readonly name: string;
  readonly stack: CodeAddress[];
  readonly thread: number;
}

export interface CensusSection {
  start(): void;
  mark(): void;
  leftovers(): Leftover[];
  watchDanglers(handle: number): void;
  takeDanglers(): Leftover[];

  startRecordingHeap(): boolean;
  stopRecordingHeap(): void;
  allocationSites(): { id: number; bytes: number }[];
  stackOfSite(id: number): CodeAddress[];
}
