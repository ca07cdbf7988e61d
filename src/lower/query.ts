// Pipelines that hand their matches to the caller.
import type { Pipeline } from "../ir/operators.js";
import { orderJoin } from "../plan/join-order.js";
import { lastReads, parameterAtom, type Step } from "../plan/join-steps.js";
import type { PlanLiteral } from "../plan/plan.js";
import { boundBy, distinct, inputsOf, isPositive, variablesIn } from "../plan/terms.js";
import type { DataCatalog } from "./catalog.js";
import { lowerJoin } from "./pipeline.js";

/** A query with parameters is asked many times, so an index is worth building. */
const ASKED_ROWS = 10_000;

export interface QueryRequest {
  readonly body: readonly PlanLiteral[];
  /** The variables that the scanned rows bind. */
  readonly parameters: readonly string[];
  readonly wanted: readonly string[];
  readonly cyclicSkolems?: readonly string[];
}

export function lowerQuery({ body, parameters, wanted, cyclicSkolems }: QueryRequest, catalog: DataCatalog): Pipeline {
  const driver = parameterAtom(parameters);
  const driverRows = parameters.length > 0 ? ASKED_ROWS : 1;
  const { steps } = orderJoin({ body: [driver, ...body], driver, driverRows }, catalog);
  const operators = lowerJoin({ steps, sinks: [{ kind: "visit", variables: wanted }] }, catalog);
  return { feed: "rows", operators, steps, cyclicSkolems };
}

/**
 * A failed expression is an error only for a match that passes everything which does not depend on its result. This is
 * the query for such a match. It wants the variables of the formula at step `at`.
 */
export function queryAfterFailure(steps: readonly Step[], at: number, wanted: readonly string[]): QueryRequest {
  const lastRead = lastReads(steps);
  const earlier = steps.slice(0, at).flatMap(({ binds }) => binds);
  const parameters = distinct([...wanted, ...earlier.filter((name) => (lastRead.get(name) ?? 0) > at)]);
  const later = steps.slice(at + 1).flatMap(({ literals }) => literals);
  const bindable = new Set(steps.flatMap(({ binds }) => binds));
  return { body: independent(later, parameters, bindable), parameters, wanted };
}

/** The literals that can still be evaluated, when some of the `bindable` variables have lost their source. */
function independent(
  literals: readonly PlanLiteral[],
  known: readonly string[],
  bindable: ReadonlySet<string>,
): PlanLiteral[] {
  const kept = new Set<PlanLiteral>(literals.filter(isPositive));
  for (let size = -1; size < kept.size; ) {
    size = kept.size;
    const bound = new Set([...known, ...boundBy([...kept])]);
    for (const literal of literals) {
      if (variablesIn(inputsOf(literal)).every((name) => bound.has(name) || !bindable.has(name))) kept.add(literal);
    }
  }
  return [...kept];
}
