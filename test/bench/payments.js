import { seeded, times } from "./random.js";

/** Rows of an integer, a text, a double and a date. */
export function payments(count) {
  const random = seeded(22);
  return times(count, (at) => [
    at,
    `customer ${random(50_000)}`,
    `${random(1000)}.${random(90) + 10}`,
    `2024-03-1${random(10)}`,
  ]);
}

/** An aggregate counts whole facts, so every column has to be read. */
export const COUNT_PAYMENTS = 'size(N) :- payment(Id,Who,Sum,Day), N = mcount().\n@output("size").\n';
