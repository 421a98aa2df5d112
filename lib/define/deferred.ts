import { onFirstUse } from '../support/on-first-use';
import type * as Definitions from './definitions';

/** The code behind the methods of `GType`, `GTypeModule` and `GTypePlugin` that define types. */
export const definitions = onFirstUse<typeof Definitions>('define/definitions');
