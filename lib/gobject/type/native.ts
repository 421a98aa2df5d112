import { nativeSection } from '../../native/addon';

export type { Kind, TypeFacts } from '../../native/sections/type';

export const native = nativeSection('type');
