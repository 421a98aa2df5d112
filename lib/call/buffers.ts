// A `buffer` parameter lets C use JavaScript's memory in place, so that memory must stay put.
import { isUint8Array } from 'node:util/types';
import { invalidValue } from '../support/messages';
import { provideHooks } from '../native/addon';

export function isResizable({ buffer }: ArrayBufferView): boolean {
  return (buffer as { resizable?: boolean }).resizable === true;
}

/** The same memory. */
export function bytesOf(view: ArrayBufferView): Uint8Array {
  if (isUint8Array(view)) return view;
  return view.byteLength === 0
    ? new Uint8Array(0)
    : new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
}

export function checkLendable(value: unknown, subject: string): Uint8Array {
  if (!ArrayBuffer.isView(value))
    throw invalidValue(subject, 'a Buffer, a typed array or a DataView', value);
  if (isResizable(value))
    throw invalidValue(subject, 'a view of an ArrayBuffer that is not resizable', value);
  return bytesOf(value);
}

provideHooks({
  // This cannot be undone, so the addon asks for it only if C calls JavaScript during the loan.
  keepInPlace(bytes: Uint8Array): void {
    const threads = process.getBuiltinModule('node:worker_threads');
    // Node has marked an external buffer itself. Marked again, it could never be detached.
    const { isMarkedAsUntransferable } = threads as {
      isMarkedAsUntransferable?: (it: object) => boolean;
    };
    if (!isMarkedAsUntransferable?.(bytes.buffer)) threads.markAsUntransferable(bytes.buffer);
  },
});
