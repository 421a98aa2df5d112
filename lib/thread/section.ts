import { nativeSection } from '../native/addon';
import type { PrimitivesSection } from '../native/sections/primitives';

export type {
  Handle,
  Item,
  PrimitiveName as Kind,
  Ticket,
  Watch,
} from '../native/sections/primitives';

let section: PrimitivesSection | undefined;

/** Asked for on first use, since few programs use the thread primitives. */
export function native(): PrimitivesSection {
  return (section ??= nativeSection('primitives'));
}
