import { nativeSection } from '../../native/addon';

export const properties = nativeSection('property');
export const objects = nativeSection('object');
export const signals = nativeSection('signal');
