// Keeps a plugin's text from acting on a terminal, or from breaking the document that it goes into.

// Controls, line separators, what reorders text, and what XML forbids.
const UNSAFE = /[\p{Cc}\p{Cs}\p{Bidi_Control}\u2028\u2029\ufffe\uffff]/gu;
const NAMED: Partial<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** One line, with each unsafe character spelt out as in JSON. */
export function printable(text: string): string {
  return text.replace(
    UNSAFE,
    (character) =>
      NAMED[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** The lines that are not blank. */
export function printableLines(text: string): string[] {
  return text.split(/\r?\n/).flatMap((line) => (line.trim() === '' ? [] : [printable(line)]));
}
