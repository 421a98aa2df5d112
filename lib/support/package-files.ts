// Where the installed package is. The build puts this module into dist/core.js.
import { dirname, join, sep } from 'node:path';

/** The folder that holds package.json. */
export const packageRoot = dirname(__dirname);

/** The folder of the built JavaScript, with a separator at its end. */
export const distFolder = __dirname + sep;

/** The built file of an entry in rolldown.config.mjs, such as a program for a child process. */
export function programFile(entry: string): string {
  return join(distFolder, `${entry}.js`);
}
