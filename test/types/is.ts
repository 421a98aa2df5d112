type Same<A, B> =
  (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
/** `is<T>()(value)` compiles only if the value has exactly that type. */
export const is =
  <Expected>() =>
  <Actual>(value: Actual, ...proof: Same<Actual, Expected> extends true ? [] : [never]) =>
    value;
