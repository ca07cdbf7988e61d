// `@tolerance`, which lets a sum or product in recursion stop before its last digits have settled.
import { placeOf } from "../core/source.js";
import { doubleOf, isNumeric } from "../core/value.js";
import { aggregateNamed } from "../functions/table.js";
import type { Annotation } from "../syntax/ast.js";
import { AnnotationProblem, predicateArgument } from "./annotations/arguments.js";
import { type Draft, reportError } from "./draft.js";
import { headAtoms, positiveAtoms } from "./formulas.js";
import type { Stratum } from "./program.js";
import { listed } from "./wording.js";

export function readTolerance(draft: Draft, annotation: Annotation): void {
  const predicate = predicateArgument(draft, annotation);
  const [, argument] = annotation.args;
  const amount = argument.kind === "constant" && isNumeric(argument.value) ? doubleOf(argument.value) : -1;
  if (amount < 0) throw new AnnotationProblem("a tolerance is a number of 0 or more", undefined, argument.span);
  const earlier = predicate.tolerance;
  if (earlier && earlier.amount !== amount) {
    const message = `${predicate.name} already has another tolerance, at ${placeOf(earlier.span)}`;
    throw new AnnotationProblem(message, "keep one of them");
  }
  predicate.tolerance = { amount, span: annotation.span };
}

/** Gives each stratum the tolerances of its predicates. */
export function placeTolerances(draft: Draft): void {
  for (const { name, tolerance } of draft.predicates.values()) {
    if (!tolerance) continue;
    const at = draft.strata.findIndex(({ predicates }) => predicates.includes(name));
    const stratum = draft.strata[at];
    const converging = stratum ? convergingPredicates(draft, stratum) : [];
    if (!converging.includes(name)) {
      const hint = converging.length > 0 ? `put it on ${listed(converging, "or")}` : "remove it";
      const message = `@tolerance is for a sum or product in recursion, and no rule of ${name} has one`;
      reportError(draft, "misplaced-tolerance", message, tolerance.span, hint);
    } else if (stratum.timed) {
      const message = `@tolerance cannot apply to ${name}, whose facts hold on intervals`;
      const hint = "its totals are computed for each stretch of time; round what they add up with math:round";
      reportError(draft, "tolerance-over-time", message, tolerance.span, hint);
    } else {
      const tolerances = new Map(stratum.tolerances).set(name, tolerance.amount);
      draft.strata = draft.strata.with(at, { ...stratum, tolerances });
    }
  }
}

function convergingPredicates(draft: Draft, stratum: Stratum): string[] {
  const rules = stratum.rules
    .map((id) => draft.rules[id])
    .filter((rule) => positiveAtoms(rule).some(({ predicate }) => stratum.predicates.includes(predicate)))
    .filter(({ body }) => body.some((one) => one.kind === "aggregate" && aggregateNamed(one.aggregate).monotoneWithin));
  return [...new Set(rules.flatMap(headAtoms).map(({ predicate }) => predicate))];
}
