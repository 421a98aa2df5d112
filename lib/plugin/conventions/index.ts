import type { Convention } from '../convention';
import { generic, gmodule } from './generic';
import { gio } from './gio';
import { gstreamer } from './gstreamer';

/** In the order of detection. Any plugin may have `g_module_check_init`, so that comes last. */
export const conventions: Convention[] = [gio, gstreamer, generic, gmodule];
