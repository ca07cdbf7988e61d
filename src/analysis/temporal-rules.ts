import type * as ast from "../syntax/ast.js";
import type { Clause, Draft } from "./draft.js";
import { definedAtoms } from "./predicates.js";

/** The stand-alone annotations of temporal programs. `@config` is accepted, and changes nothing. */
export const TEMPORAL_ANNOTATIONS: readonly string[] = [
  "temporal",
  "temporalType",
  "timeGranularity",
  "temporalMapping",
  "temporalMappings",
  "timeMapping",
  "config",
];

/** Later passes see only plain atoms. */
export async function lowerTemporalRules(draft: Draft): Promise<void> {
  const isAnnotated = draft.annotations.some(({ name }) => name !== "config" && TEMPORAL_ANNOTATIONS.includes(name));
  if (isAnnotated || draft.options.timedPredicates || draft.clauses.some(usesTime))
    (await import("./temporal/lower.js")).lowerTime(draft, usesTime);
}

export async function findTimedStrata(draft: Draft): Promise<void> {
  if (draft.time) (await import("./temporal/timed-strata.js")).markTimedStrata(draft, draft.time);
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
