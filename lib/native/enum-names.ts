/** The names in one of the tables of enums.ts. */
export function namesIn<Name extends string>(table: Readonly<Record<Name, number>>): Name[] {
  return Object.keys(table) as Name[];
}

/** The name of a number that the addon has given. */
export function nameOf<Name extends string>(
  table: Readonly<Record<Name, number>>,
  value: number,
): Name {
  return namesIn(table).find((name) => table[name] === value)!;
}
