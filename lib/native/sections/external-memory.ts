// The section 'external-memory' of the addon: native/binding/external_memory.cc.
import type { Resource } from '../handles';

export interface ExternalMemorySection {
  /** Null where the runtime forbids it. `onFreed` runs once no `ArrayBuffer` has the memory. */
  view(address: bigint, size: number, onFreed: () => void): ArrayBuffer | null;
  detach(buffer: ArrayBuffer): boolean;
  /** Tells the garbage collector how many bytes it can free by collecting the resource. */
  setSize(resource: Resource<string>, bytes: number): void;
  /** See native/platform/memory.h. */
  preferHugePages(bytes: Uint8Array): void;
}
