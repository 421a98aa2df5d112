// The functions of native/binding/structs.cc.
import { nativeSection, type Resource } from '../native';

interface Structs {
  readField(pointer: unknown, offset: number, limit: number, type: number): unknown;
  blank(type: number): Resource<'datum'>;
}

let section: Structs | undefined;

export function structs(): Structs {
  return (section ??= nativeSection<Structs>('struct'));
}
