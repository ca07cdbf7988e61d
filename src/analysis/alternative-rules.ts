import { aggregateNamed } from "../functions/table.js";
import type * as ast from "../syntax/ast.js";
import { type Clause, type Draft, definePredicate, reportError } from "./draft.js";
import { positiveAtoms } from "./formulas.js";
import { definedAtoms } from "./predicates.js";

/** Later passes see no alternatives. */
export async function lowerAlternatives(draft: Draft): Promise<void> {
  if (!draft.clauses.some(hasAlternatives)) return;
  const { AlternativesLowering } = await import("./alternatives/lower.js");
  // Only the definitions tell an atom from a call.
  for (const clause of draft.clauses) {
    for (const { predicate, span } of clause.kind === "facts" ? [clause] : definedAtoms(clause))
      definePredicate(draft, predicate, span);
  }
  draft.clauses = draft.clauses.flatMap((clause): Clause | Clause[] =>
    hasAlternatives(clause) ? new AlternativesLowering(draft, clause).lower(clause.body.items) : clause,
  );
}

function hasAlternatives(clause: Clause): clause is ast.Rule & { readonly body: ast.Items } {
  if (clause.kind !== "rule" || clause.body.kind !== "items") return false;
  return clause.body.items.some(({ kind }) => kind === "alternatives");
}

/**
 * A recursive total takes two matches that differ only in an improving value for one match that has improved. That is
 * wrong where they come from two sides.
 */
export function checkImprovingSides(draft: Draft): void {
  for (const { rules, improvingColumns } of draft.strata) {
    for (const rule of improvingColumns.size > 0 ? rules.map((id) => draft.rules[id]) : []) {
      const countsMatches = rule.body.some(
        (literal) =>
          literal.kind === "aggregate" && !literal.contributors && !aggregateNamed(literal.aggregate).idempotent,
      );
      for (const { predicate } of countsMatches ? positiveAtoms(rule) : []) {
        const { sideColumns, shownNames, span } = draft.predicates.get(predicate) ?? {};
        const column = improvingColumns.get(predicate)?.find((one) => sideColumns?.includes(one));
        if (column === undefined) continue;
        const message = `these alternatives give ${shownNames?.[column]} a value that the recursion is still improving`;
        const hint = "write a rule for each side: rules with the same aggregate in the same column add to one total";
        reportError(draft, "aggregate-in-alternatives", message, span, hint);
      }
    }
  }
}
