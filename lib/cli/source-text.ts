// Pieces of generated source code. Names and descriptions are a plugin's, so none may become code.
import { printable, printableLines } from '../support/printable';

/** A string literal. */
export function literal(text: string): string {
  const escaped = JSON.stringify(text).slice(1, -1);
  return `'${printable(escaped.replace(/\\.|'/g, (it) => REQUOTED[it] ?? it))}'`;
}

const REQUOTED: Partial<Record<string, string>> = { "'": "\\'", '\\"': '"' };

/** The name of a member. In an object literal, a plain `__proto__` would set the prototype. */
export function key(name: string): string {
  if (name === '__proto__') return `[${literal(name)}]`;
  return /^[A-Za-z_]\w*$/.test(name) ? name : literal(name);
}

export function indented(lines: readonly string[]): string[] {
  return lines.map((line) => (line === '' ? '' : `  ${line}`));
}

/** `tags` are ours. An `@` in the plugin's text would start one. */
export function comment(text: string, tags: readonly string[] = []): string[] {
  const safe = text.replaceAll('*/', '*\\/').replace(/(^|[\s{*])@/g, '$1\\@');
  const lines = [...printableLines(safe), ...tags];
  if (lines.length <= 1) return lines.map((line) => `/** ${line} */`);
  return ['/**', ...lines.map((line) => ` * ${line}`), ' */'];
}

/** Hands out the names of types, each once. */
export class Identifiers {
  readonly #taken: Set<string>;

  constructor(taken: Iterable<string>) {
    this.#taken = new Set(taken);
  }

  /** An identifier that is like `name` and is free. No keyword starts with a capital. */
  claim(name: string): string {
    let identifier = name.replace(/\W/g, '_').replace(/^(?![A-Z])/, 'Type_');
    while (this.#taken.has(identifier)) identifier += '_';
    this.#taken.add(identifier);
    return identifier;
  }
}
