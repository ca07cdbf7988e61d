import type * as ast from "../syntax/ast.js";
import { TEMPORAL_ANNOTATIONS } from "./annotations/table.js";
import type { Clause, Draft } from "./draft.js";
import { definedAtoms } from "./predicates.js";

/** Later passes see only plain atoms. */
export async function lowerTemporalRules(draft: Draft): Promise<void> {
  if (isAnnotated(draft) || draft.options.timedPredicates || draft.clauses.some(usesTime))
    (await import("./temporal/lower.js")).lowerTime(draft, usesTime);
}

export async function findTimedStrata(draft: Draft): Promise<void> {
  if (draft.time) (await import("./temporal/timed-strata.js")).markTimedStrata(draft, draft.time);
}

/** For each predicate with a temporal mapping, the columns of its sources that hold the interval. */
export async function intervalColumnsOf(draft: Draft): Promise<ReadonlyMap<string, readonly number[]>> {
  return isAnnotated(draft) ? (await import("./temporal/lower.js")).mappedColumns(draft) : new Map();
}

function isAnnotated({ annotations }: Draft): boolean {
  return annotations.some(({ name }) => name !== "config" && TEMPORAL_ANNOTATIONS.includes(name));
}

function usesTime(clause: Clause): boolean {
  const items = clause.kind === "rule" && clause.body.kind === "items" ? clause.body.items : [];
  return (
    definedAtoms(clause).some(isTemporal) || items.some((item) => item.kind === "literal" && isTemporal(item.formula))
  );
}

function isTemporal(formula: ast.TemporalFormula): boolean {
  return formula.kind !== "atom" || formula.interval !== undefined || formula.intervalParts !== undefined;
}
