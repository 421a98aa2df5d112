import { kindOfType, type GType } from '../type/gtype';
import { codecFor } from './codec';
import { isBigIntKind, isNumberKind } from './numbers';

/** Turns what the addon has left in a register into the JavaScript value. */
export type RegisterReader = (number: number) => unknown;

/** Undefined unless a double holds every value of the type, and the value is no bigint. */
export function registerReader(type: GType): RegisterReader | undefined {
  const kind = kindOfType(type);
  if (kind === 'void') return () => undefined;
  if (kind === 'boolean') return (number) => number !== 0;
  const fits = isNumberKind(kind) ? !isBigIntKind(kind) : kind === 'enum' || kind === 'flags';
  return fits ? codecFor(type).fromNative : undefined;
}
