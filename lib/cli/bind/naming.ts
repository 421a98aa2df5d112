// How C's names of types and of functions belong together: `DemoIOStream` and `demo_io_stream_`.

/** What is the same in all spellings of one name. */
export function squashed(name: string): string {
  return name.replaceAll('_', '').toLowerCase();
}

/** What follows a type's name in a function's: `add` for `DemoCounter` in `demo_counter_add`. */
export function afterPrefix(symbol: string, typeName: string): string | undefined {
  const words = symbol.split('_');
  const wanted = squashed(typeName);
  for (let count = 1; count < words.length; count++) {
    if (squashed(words.slice(0, count).join('')) !== wanted) continue;
    const rest = words.slice(count).join('_');
    return /^[A-Za-z]/.test(rest) ? rest : undefined;
  }
  return undefined;
}

/** Whether a type's name starts with this word: `DemoCounter` with `Demo`, but not `Demon`. */
export function hasPrefix(typeName: string, prefix: string): boolean {
  return (
    typeName.toLowerCase().startsWith(prefix.toLowerCase()) &&
    /^[A-Z_]/.test(typeName.slice(prefix.length))
  );
}

/** A type's name as a member of the namespace: `Counter` for `DemoCounter`. */
export function withoutPrefix(typeName: string, prefix: string): string {
  const rest = hasPrefix(typeName, prefix) ? typeName.slice(prefix.length) : '';
  return /^[A-Z]/.test(rest) ? rest : typeName;
}

/** The first word of most of the plugin's names, spelled as its types spell it. */
export function commonPrefix(
  ownTypes: readonly string[],
  symbols: readonly string[],
  allTypes: readonly string[],
): string {
  const words = [
    ...symbols.map((symbol) => /^([a-z][a-z0-9]*)_/.exec(symbol)?.[1]),
    ...ownTypes.map((name) => /^[A-Z][a-z0-9]+/.exec(name)?.[0].toLowerCase()),
  ].filter((word) => word !== undefined);
  const counts = new Map<string, number>();
  for (const word of words) counts.set(word, (counts.get(word) ?? 0) + 1);
  const [word = 'plugin'] = [...counts.keys()].sort((a, b) => counts.get(b)! - counts.get(a)!);
  const example = [...ownTypes, ...allTypes].find(
    (name) => hasPrefix(name, word) && /^[A-Z].*[a-z]/.test(name),
  );
  return example?.slice(0, word.length) ?? word[0]!.toUpperCase() + word.slice(1);
}

/** The nicks that glib-mkenums would give: `very-slow` for `DEMO_SPEED_VERY_SLOW`. */
export function nicksOf(names: readonly string[], typeName: string): string[] {
  const lists = names.map((name) => name.split('_'));
  const [first = []] = lists;
  let shared = 0;
  while (lists.every((words) => shared < words.length - 1 && words[shared] === first[shared])) {
    shared++;
  }
  // A lone member shares all its words with itself.
  const alone = names.length === 1 ? afterPrefix(names[0]!, typeName) : undefined;
  return lists.map((words) =>
    (alone ?? words.slice(shared).join('_')).toLowerCase().replaceAll('_', '-'),
  );
}
