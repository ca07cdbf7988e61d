// Where an atom or a condition fails, the values that the data does hold and that come nearest to what was wanted.
import { withoutKeyMark } from "../analysis/declarations.js";
import type { Predicate } from "../analysis/program.js";
import type { Formula } from "../analysis/rules.js";
import { listed } from "../analysis/wording.js";
import { VadalogError } from "../core/diagnostic.js";
import { formatValue } from "../core/literal.js";
import { typoDistance } from "../core/nearest.js";
import { compareValues, doubleOf, isNumeric, type Value } from "../core/value.js";
import { Query } from "../exec/join/query.js";
import type { Scope } from "../exec/scope.js";
import type { PlanLiteral } from "../plan/plan.js";
import type { PartialMatch } from "./partial-match.js";
import { unquoted, type Wording } from "./wording.js";

const VALUES_SHOWN = 3;
const MAX_TYPOS = 3;
const MAX_MATCHES_COMPARED = 1_000_000;
const SIDES = ["side#0", "side#1"];

/** One sentence for each column that keeps the facts from fitting. `wanted` has no id where any value will do. */
export function nearestInColumns(
  predicate: Predicate,
  wanted: readonly (number | undefined)[],
  { relation, dictionary }: Scope,
  wording: Wording,
): string[] {
  const { arity, count, data } = relation(predicate.name);
  const columns = wanted.flatMap((id, column) =>
    id === undefined ? [] : { column, id, isHeld: false, besideTheOthers: new Set<number>() },
  );
  for (let row = 0; row < count; row++) {
    const differing = columns.filter((one) => {
      const fits = data[row * arity + one.column] === one.id;
      one.isHeld ||= fits;
      return !fits;
    });
    if (differing.length === 1) differing[0].besideTheOthers.add(data[row * arity + differing[0].column]);
  }
  const lacking = columns.filter(({ isHeld }) => !isHeld);
  const blamed = lacking.length > 0 ? lacking : columns.filter(({ besideTheOthers }) => besideTheOthers.size > 0);
  return blamed.map(({ column, id, isHeld, besideTheOthers }) => {
    const held =
      besideTheOthers.size > 0
        ? besideTheOthers
        : new Set(Array.from({ length: count }, (_, row) => data[row * arity + column]));
    const target = dictionary.decode(id);
    const distances = new Map([...held].map((other) => [other, distance(dictionary.decode(other), target)]));
    const values = listed(nearest(distances, { dictionary }).map((other) => wording.value(other)));
    const place = `${columnName(predicate, column)} of ${predicate.name}`;
    return isHeld
      ? `with the other values as they are, ${place} holds ${values}`
      : `${place} never holds ${wording.value(id)}; nearest: ${values}`;
  });
}

/** What one side of a failed test comes to in the other matches. Undefined if there are none. */
export function nearestInTest({ matched, failing, scope, known }: PartialMatch, wording: Wording): string | undefined {
  if (failing?.kind !== "condition" || !("args" in failing.test) || failing.test.args.length !== 2) return undefined;
  const { args } = failing.test;
  const sides: readonly Formula[] = args[0].kind === "constant" ? args.toReversed() : args;
  const assignments = sides.map((formula, at): PlanLiteral => ({ kind: "assignment", variable: SIDES[at], formula }));
  const distances = new Map<number, number>();
  const { dictionary } = scope;
  let seen = 0;
  try {
    const query = new Query(scope, [...matched, ...assignments], [...known.keys()], SIDES);
    query.run(Int32Array.from(known.values()), ([own, other]) => {
      const gap = distance(dictionary.decode(own), dictionary.decode(other));
      distances.set(own, Math.min(gap, distances.get(own) ?? gap));
      return ++seen === MAX_MATCHES_COMPARED;
    });
  } catch (cause) {
    if (cause instanceof VadalogError) return undefined;
    throw cause;
  }
  if (distances.size < 2) return undefined;
  const values = listed(nearest(distances, scope).map((id) => wording.value(id)));
  return `no match passes this test; nearest: ${values}`;
}

function nearest(distances: ReadonlyMap<number, number>, { dictionary }: Pick<Scope, "dictionary">): number[] {
  const order = (a: number, b: number): number =>
    (distances.get(a) as number) - (distances.get(b) as number) ||
    compareValues(dictionary.decode(a), dictionary.decode(b));
  let best: number[] = [];
  for (const id of distances.keys()) {
    if (best.length < VALUES_SHOWN || order(id, best[VALUES_SHOWN - 1]) < 0)
      best = [...best, id].sort(order).slice(0, VALUES_SHOWN);
  }
  return best;
}

/** Numbers and dates by their difference. All else by its spelling, so that `50` is near to `"50"`. */
function distance(held: Value, wanted: Value): number {
  if (isNumeric(held) && isNumeric(wanted)) return Math.abs(doubleOf(held) - doubleOf(wanted));
  if (typeof held === "object" && typeof wanted === "object" && held.kind === "date" && wanted.kind === "date")
    return Math.abs(held.ms - wanted.ms);
  const [a, b] = [held, wanted].map((value) => unquoted(formatValue(value)).trim().toLowerCase());
  let shared = 0;
  while (shared < a.length && a[shared] === b[shared]) shared++;
  return typoDistance(a, b, MAX_TYPOS) + 1 / (1 + shared);
}

function columnName({ model, mappings }: Predicate, column: number): string {
  const name = mappings.find(({ position }) => position === column)?.name ?? model?.columns[column]?.name;
  return `column ${name === undefined ? column + 1 : withoutKeyMark(name)}`;
}
