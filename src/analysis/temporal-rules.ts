import type * as ast from "../syntax/ast.js";
import { type Clause, type Draft, definePredicate, reportError } from "./draft.js";
import { definedAtoms } from "./predicates.js";

/** The stand-alone annotations that this pass reads. */
export const TEMPORAL_ANNOTATIONS: readonly string[] = [
  "temporal",
  "temporalType",
  "timeGranularity",
  "temporalMapping",
  "temporalMappings",
  "timeMapping",
  "config",
];

const HINT = "keep the times in ordinary columns and compare them";

/** Later passes see only plain atoms. */
export function lowerTemporalRules(draft: Draft): void {
  for (const { name, span } of draft.annotations) {
    if (TEMPORAL_ANNOTATIONS.includes(name))
      reportError(draft, "not-supported", `@${name} is not supported yet`, span, HINT);
  }
  draft.clauses = draft.clauses.filter((clause) => {
    const temporal = formulasIn(clause).find(isTemporal);
    if (!temporal) return true;
    reportError(draft, "not-supported", "temporal reasoning is not supported yet", temporal.span, HINT);
    for (const atom of definedAtoms(clause)) definePredicate(draft, atom.predicate, atom.span);
    return false;
  });
}

function formulasIn(clause: Clause): ast.TemporalFormula[] {
  const items = clause.kind === "rule" && clause.body.kind === "items" ? clause.body.items : [];
  return [...definedAtoms(clause), ...items.flatMap((item) => (item.kind === "literal" ? [item.formula] : []))];
}

function isTemporal(formula: ast.TemporalFormula): boolean {
  return formula.kind !== "atom" || formula.interval !== undefined || formula.intervalParts !== undefined;
}
