// Spares a formula the work of giving a result that it has given before. A result with a null is never kept, since the
// null may be merged before the next call.
import { holdsNull, type Value } from "../../core/value.js";

const MAX_RESULTS = 1 << 18;
/** Hashing a longer string costs about as much as most functions do. */
const MAX_KEY_LENGTH = 256;

/** For a formula whose `places` in `args` seldom change. */
export function keepingLast(compute: () => Value, args: readonly Value[], places: readonly number[]): () => Value {
  let lastArgs: readonly Value[] = [];
  let last: Value | undefined;
  const isSame = (place: number): boolean => args[place] === lastArgs[place];
  return () => {
    if (last !== undefined && places.every(isSame)) return last;
    const result = compute();
    [last, lastArgs] = [holdsNull(result) ? undefined : result, [...args]];
    return result;
  };
}

/** For a formula of the one value at `place`. It gives up if hardly any value has come twice by the time it is full. */
export function keepingAll(compute: () => Value, args: readonly Value[], place: number): () => Value {
  let results: Map<Value, Value> | undefined = new Map();
  let balance = 0;
  return () => {
    const key = args[place];
    if (!results || typeof key === "object" || (typeof key === "string" && key.length > MAX_KEY_LENGTH))
      return compute();
    const known = results.get(key);
    balance += known === undefined ? -1 : 4;
    if (known !== undefined) return known;
    const result = compute();
    if (results.size < MAX_RESULTS && !holdsNull(result)) results.set(key, result);
    else if (balance < -MAX_RESULTS) results = undefined;
    return result;
  };
}
