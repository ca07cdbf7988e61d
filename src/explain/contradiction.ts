import type { Rule } from "../analysis/rules.js";
import type { Contradiction } from "../exec/faults.js";
import { isNullId } from "../store/ids.js";
import type { Derivations } from "./derivations.js";
import { leaf } from "./explanation.js";
import { Matcher } from "./ranking/matcher.js";
import type { Ranking } from "./ranking/ranking.js";
import type { Ids } from "./ranking/reader.js";

/** The step that concludes `#F`, or that two constants are equal. */
export function deriveContradiction(contradiction: Contradiction, ranking: Ranking, derivations: Derivations): number {
  const { program, scope } = ranking.run;
  // The run may have stopped in the middle of a stratum, with rows that an equality had retired.
  for (const name of program.predicates.keys()) {
    scope.relation(name).compact();
    scope.relation(name).volatile = false;
  }
  const { span, message } = contradiction.diagnostics[0];
  const violation = contradiction.facts.find(({ predicate }) => program.predicates.get(predicate)?.holdsViolations);
  if (violation)
    return derivations.derive(
      violation.predicate,
      violation.values.map((value) => scope.dictionary.encode(value)),
    );
  const rule = program.rules.find((candidate) => candidate.span === span && candidate.head.kind === "equality");
  const root = rule && fromShallowestMatch(rule, ranking, derivations);
  if (root !== undefined) return root;
  // Two constants can also clash as the results of one function, with no match of a rule to show for it.
  const premises = [derivations.add(leaf("note", message))];
  return derivations.add({ ...leaf("derived", "#F"), premises, rule: span && derivations.wording.rule(span) });
}

function fromShallowestMatch({ id, head, span }: Rule, ranking: Ranking, derivations: Derivations): number | undefined {
  const stratum = ranking.run.program.strata.find(({ rules }) => rules.includes(id));
  const stage = stratum && ranking.ranked(stratum);
  // With aggregates, the rule that concludes comes after the one that contributes.
  const concluding = stage?.stage.rules.findLast(({ origin }) => origin === id);
  if (!stage || !concluding || head.kind !== "equality") return undefined;
  const matcher = new Matcher(concluding, [], stage);
  const sides = matcher.readerOf([head.left, head.right]);
  const sidesOf = (ids: Ids): number[] => [sides.at(0, ids), sides.at(1, ids)];
  const clashes = (ids: Ids): boolean => new Set(sidesOf(ids).filter((side) => !isNullId(side))).size === 2;
  const match = matcher.best([], Number.POSITIVE_INFINITY, clashes);
  if (!match) return undefined;
  const { wording, reasons } = derivations;
  const premises = derivations.stepsOf(reasons.ofMatch(stage, matcher, match).premises);
  const equated = sidesOf(match.ids).map((side) => wording.value(side));
  return derivations.add({ ...leaf("derived", equated.join(" = ")), premises, rule: wording.rule(span) });
}
