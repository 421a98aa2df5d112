// Where a virtual function lies in its struct. A namespace provides this without loading ./vfuncs.
import type { GType } from '../gobject/type/gtype';
import type { MethodSpec } from './draft';

export const SLOT_SIZE = 8;

export interface Slot {
  readonly name: string;
  /** Another name by which it is found. */
  readonly alias?: string;
  readonly offset: number;
  readonly spec: MethodSpec;
}

let findSlots: ((owner: GType) => readonly Slot[] | undefined) | undefined;

/** `find` is asked for the slots of each type that has been neither defined nor described here. */
export function provideSlots(find: NonNullable<typeof findSlots>): void {
  findSlots = find;
}

export function providedSlots(owner: GType): readonly Slot[] | undefined {
  return findSlots?.(owner);
}
