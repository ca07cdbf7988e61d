// Every value is a 32-bit id in one of three ranges, so that equality is `===` and a range test gives the kind.
//   nulls          [-2^31 + 2, -2^30)
//   small integers [-2^30, 2^30), each its own id
//   interned       [2^30, 2^31)

/** Ids that agree after this shift lie in one range. */
export const RANGE_SHIFT: number = 30;
export const MIN_SMALL: number = -(2 ** 30);
export const FIRST_INTERNED: number = 2 ** 30;
export const FALSE_ID: number = FIRST_INTERNED;
export const TRUE_ID: number = FIRST_INTERNED + 1;

/** The id of no value: an empty slot, or a value that the dictionary does not have. */
export const NONE: number = -(2 ** 31);
/** The result of an expression that failed. */
export const FAILED: number = NONE + 1;
export const FIRST_NULL: number = NONE + 2;

export function isSmallInteger(id: number): boolean {
  return id >= MIN_SMALL && id < FIRST_INTERNED;
}

export function isNullId(id: number): boolean {
  return id < MIN_SMALL;
}
