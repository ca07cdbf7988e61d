// `range` never holds its integers: it gives its checked arguments, from which they are computed one at a time.
import { listOf, type Value } from "../core/value.js";
import type { Call } from "./call.js";
import type { Elements } from "./definition.js";

export function boundsOfRange(call: Call): Value {
  const [from, to, step = 1n] = call.args.map((arg, at) =>
    typeof arg === "bigint" ? arg : call.integerResult(BigInt(call.whole(at))),
  );
  return step === 0n ? call.fail("the step is 0") : listOf([from, to, step]);
}

export function integersOfRange(bounds: readonly Value[]): Elements {
  const [from, to, step] = bounds as readonly bigint[];
  const length = Number((to - from + step - (step > 0n ? 1n : -1n)) / step);
  return { length: Math.max(length, 0), at: (index) => from + BigInt(index) * step };
}
