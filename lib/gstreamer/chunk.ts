// Memory for the copy of a buffer.
import { GModule } from '../module';
import { declare } from './library';

const libc = declare(
  '',
  {
    getpagesize: { returns: 'gint' },
    memset: { params: ['buffer', 'gint', 'gsize'], returns: 'guintptr' },
    madvise: { params: ['guintptr', 'gsize', 'gint'], returns: 'gint' },
  },
  () => GModule.self(),
);

const HUGE_PAGE_SIZE = 2 * 1024 * 1024;
const MADV_HUGEPAGE = 14;

/**
 * Uninitialised, and shared with no other chunk. Faulting in the small pages of a video frame takes
 * longer than copying it, so this asks for huge ones. A kernel without them ignores that.
 */
export function allocateChunk(size: number): Buffer {
  const chunk = Buffer.allocUnsafeSlow(size);
  if (size < HUGE_PAGE_SIZE) return chunk;
  // Setting no bytes only tells the address.
  const address = libc.memset(chunk, 0, 0);
  const intoPage = address % BigInt(libc.getpagesize());
  libc.madvise(address - intoPage, BigInt(size) + intoPage, MADV_HUGEPAGE);
  return chunk;
}
