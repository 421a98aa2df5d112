import type { Convention } from '../convention';
import { generic, gmodule } from './generic';
import { gio } from './gio';

/** In the order of detection. Any plugin may have `g_module_check_init`, so that comes last. */
export const conventions: Convention[] = [gio, generic, gmodule];
