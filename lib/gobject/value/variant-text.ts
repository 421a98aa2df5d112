// Refuses the text on which GLib's parser of variants fails an assertion instead of giving an error.
import { invalidValue } from '../../support/messages';

// GLib's types nest 128 deep, and its parser can infer one that is deeper than any of its values.
const MAX_TYPE_DEPTH = 120;

const TOKENS = /'(?:[^'\\]+|\\.)*'?|"(?:[^"\\]+|\\.)*"?|@[^\s,:>\]]*|just|[[({<\])}>,:]/gs;
const ESCAPES = /\\(?:u([\da-fA-F]{4})|U([\da-fA-F]{8})|.)/gs;

function checkEscapes(literal: string, subject: string): void {
  for (const [escape, short, long] of literal.matchAll(ESCAPES)) {
    const code = parseInt(short ?? long ?? '0', 16);
    if (code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff)) {
      throw invalidValue(subject, 'the escape of a whole Unicode character', escape);
    }
  }
}

export function checkVariantText(text: string, subject: string): string {
  // For each level of brackets, the most that `just` and annotations add there.
  const added = [0];
  let [level, run, depth] = [0, 0, 1];
  for (const [token] of text.matchAll(TOKENS)) {
    if (`'"`.includes(token[0]!)) {
      checkEscapes(token, subject);
    } else if (token === 'just' || token[0] === '@') {
      run += token === 'just' ? 1 : token.replace(/[^am({]/g, '').length;
      depth += Math.max(0, run - added[level]!);
      added[level] = Math.max(run, added[level]!);
    } else {
      run = 0;
      if ('])}>'.includes(token)) level = Math.max(0, level - 1);
      if ('[({<'.includes(token) && ++level === added.length) {
        added.push(0);
        depth++;
      }
    }
    if (depth > MAX_TYPE_DEPTH) throw invalidValue(subject, 'text that is nested less deep', text);
  }
  return text;
}
