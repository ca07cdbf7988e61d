import { listOf, type Value } from "../core/value.js";
import type { Call } from "./call.js";
import { EvaluationFault } from "./definition.js";

/** A range is held as a list while its integers are tried. */
const MAX_RANGE_LENGTH = 2 ** 24;

/** The integers of `range(From,To[,Step])`. */
export function rangeOf(call: Call): Value {
  const [from, to, step = 1n] = call.args.map((arg, at) => (typeof arg === "bigint" ? arg : BigInt(call.whole(at))));
  if (step === 0n) call.fail("the step is 0");
  const length = Number((to - from + step - (step > 0n ? 1n : -1n)) / step);
  if (length > MAX_RANGE_LENGTH) {
    const message = `${call} has more than the limit of ${MAX_RANGE_LENGTH} integers`;
    throw new EvaluationFault(message, true, "take the starts of shorter ranges from another range");
  }
  const items: bigint[] = [];
  for (let item = from; items.length < length; item += step) items.push(call.integerResult(item));
  return listOf(items);
}
