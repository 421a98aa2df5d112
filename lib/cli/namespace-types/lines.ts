// Lays out declarations as lines.
import type { MemberModel } from '../../introspection/model';
import { comment, indented } from '../source-text';

export function block(start: string, members: readonly string[], end = '}'): string[] {
  return members.length === 0 ? [start + end] : [start, ...indented(members), end];
}

/** One type from parts that each have several lines. */
export function joined(
  start: string,
  parts: readonly (readonly string[])[],
  separator: string,
  end: string,
): string[] {
  const lines = parts.flatMap((part, index) =>
    part.with(-1, part.at(-1)! + (index < parts.length - 1 ? separator : end)),
  );
  return [start, ...indented(lines)];
}

export const about = (text: string, { deprecated }: MemberModel): string[] =>
  comment(text, deprecated ? ['@deprecated'] : []);
