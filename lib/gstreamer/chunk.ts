// Memory for the copy of a buffer.
import { nativeSection } from '../native/addon';

const HUGE_PAGE_SIZE = 2 * 1024 * 1024;

/**
 * Uninitialised, and shared with no other chunk. Faulting in the small pages of a video frame takes
 * longer than copying it, so this asks for huge ones.
 */
export function allocateChunk(size: number): Buffer {
  const chunk = Buffer.allocUnsafeSlow(size);
  if (size >= HUGE_PAGE_SIZE) nativeSection('external-memory').preferHugePages(chunk);
  return chunk;
}
