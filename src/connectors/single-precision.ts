/** The double that a single-precision number prints as: 0.1, and not 0.10000000149011612. */
export function shortestFloat(value: number): number {
  for (let digits = 6; digits < 10; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}
