// A `buffer` parameter lets C use JavaScript's memory in place, so that memory must stay put.
import { invalidValue } from '../support/messages';
import { provideHooks } from '../native/addon';
import { checkBytes } from '../gobject/value/codec';

export function checkLendable(value: unknown, subject: string): Uint8Array {
  const bytes = checkBytes(value, subject);
  if ((bytes.buffer as { resizable?: boolean }).resizable === true) {
    throw invalidValue(subject, 'a view of an ArrayBuffer that is not resizable', value);
  }
  return bytes;
}

provideHooks({
  // This cannot be undone, so the addon asks only if C calls JavaScript while it uses the buffer.
  keepInPlace(bytes: Uint8Array): void {
    process.getBuiltinModule('node:worker_threads').markAsUntransferable(bytes.buffer);
  },
});
