// The functions of native/binding/structs.cc.
import { nativeSection, type Resource } from '../../native/addon';

interface Structs {
  readField(pointer: unknown, offset: number, limit: number, type: number): unknown;
  blank(type: number): Resource<'argument'>;
}

let section: Structs | undefined;

export function structs(): Structs {
  return (section ??= nativeSection<Structs>('struct'));
}
