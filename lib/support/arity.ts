// `(a, b) =>`, `function name(a, b)` or `name(a, b)`, with no default, pattern or rest parameter.
const PLAIN_PARAMETERS = /^(async\s*)?([\w$]+\s*=>|(function\s*)?[\w$]*\s*\([\w$\s,]*\))/;
const HIDDEN_ACCESS = /\b(arguments|eval|native code)\b/;

/** How many arguments a function can see. It is `Infinity` unless the source text proves less. */
export function visibleArguments(fn: (...args: never[]) => unknown): number {
  const source = Function.prototype.toString.call(fn);
  const head = PLAIN_PARAMETERS.exec(source)?.[0];
  if (head === undefined || HIDDEN_ACCESS.test(source)) return Infinity;
  // `fn.length` can be redefined.
  return head.endsWith('=>') ? 1 : (head.slice(head.indexOf('(')).match(/[\w$]+/g)?.length ?? 0);
}
