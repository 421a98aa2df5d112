import { nativeSection } from '../native/addon';
import type { Content } from '../native/sections/define';

export type * from '../native/sections/define';

export const NO_CONTENT: Content = {
  classSize: 0,
  instanceSize: 0,
  properties: [],
  signals: [],
  overrides: [],
  members: [],
};

export const native = nativeSection('define');
