// Where the installed package is. The build puts this module into dist/core.js.
import { join } from 'node:path';

/** The folder that holds package.json. */
export const packageRoot = join(__dirname, '..');

/** The built file of a program that runs in a child process. rolldown.config.mjs lists them. */
export function programFile(entry: string): string {
  return join(packageRoot, 'dist', `${entry}.js`);
}
