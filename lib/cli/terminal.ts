import { relative } from 'node:path';
import { printable } from '../support/printable';

const CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, blue: 34, cyan: 36 } as const;
export type Style = keyof typeof CODES;

/** Makes text printable and, on a terminal, gives it a style. */
export type Paint = (text: string, style?: Style) => string;

export function painterFor(stream: NodeJS.WriteStream): Paint {
  const hasColour = stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  return (text, style) =>
    hasColour && style && text ? `\x1b[${CODES[style]}m${printable(text)}\x1b[0m` : printable(text);
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** Relative, for a file below the working directory. */
export function shortPath(path: string): string {
  const short = relative(process.cwd(), path);
  return short === '' || short.startsWith('..') ? path : short;
}

/** JSON.stringify() does not escape every character that can act on a terminal, so we do. */
export function toJson(value: unknown): string {
  return JSON.stringify(value, null, 2).split('\n').map(printable).join('\n');
}

/** Breaks text at spaces, into lines that fit beside `indent` columns. */
export function wrap(text: string, indent: number): string[] {
  const width = Math.max(30, Math.min(process.stdout.columns || 100, 100) - indent);
  const lines: string[] = [];
  for (const word of printable(text).split(' ')) {
    const last = lines.at(-1);
    if (last === undefined || last.length + word.length >= width) lines.push(word);
    else lines[lines.length - 1] = `${last} ${word}`;
  }
  return lines;
}
