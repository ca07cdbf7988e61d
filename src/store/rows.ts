/** Rows of ids, one after another: column `c` of row `r` is `data[r * arity + c]`. `data` may be longer than that. */
export interface Rows {
  readonly arity: number;
  readonly count: number;
  readonly data: Int32Array;
}
