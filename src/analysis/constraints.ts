// A constraint becomes an ordinary rule that collects its matches in a helper predicate, and `#F :- helper(…)`, which
// stops the run. The stop comes late, so that one run finds every violation.
import type { Span } from "../core/source.js";
import type * as ast from "../syntax/ast.js";
import { addHelper, type Draft, reportWarning } from "./draft.js";
import {
  aggregatedVariables,
  definitionsOf,
  formulasOf,
  hasAggregate,
  matchedVariables,
  variable,
  variablesOf,
} from "./formulas.js";
import type { Constraint, Stratum } from "./program.js";
import type { Rule } from "./rules.js";
import { scheduleStops } from "./strata/stops.js";
import { suggest } from "./wording.js";

/** It must come after the analysis of the chase, which would take a null in the helper's head for a danger. */
export function lowerConstraints(draft: Draft): void {
  const stops = new Map<Stratum, Stratum | undefined>();
  const strata = draft.strata.map((stratum) => {
    // Nothing depends on a constraint, so it is alone in its stratum.
    const rule = draft.rules[stratum.rules[0]];
    if (rule?.head.kind !== "false") return stratum;
    const constraint = collectMatches(draft, rule);
    const collecting = { ...stratum, predicates: [constraint.matches.predicate] };
    stops.set(
      collecting,
      constraint.onlyWarns ? undefined : { ...stratum, rules: [addStop(draft, constraint, rule.span)] },
    );
    return collecting;
  });
  if (stops.size > 0) draft.strata = scheduleStops(strata, stops, draft.rules);
}

function collectMatches(draft: Draft, rule: Rule): Constraint {
  // A head with the other variables would group the aggregate by them.
  const names = hasAggregate(rule)
    ? [...aggregatedVariables(rule)]
    : [...matchedVariables(rule), ...definitionsOf(rule).map((definition) => definition.variable)];
  const helper = addHelper(draft, `violations#${rule.id}`, rule.span);
  helper.arity = names.length;
  helper.holdsViolations = true;
  const matches = { predicate: helper.name, terms: names.map(variable) };
  draft.rules[rule.id] = { ...rule, head: { kind: "atoms", atoms: [matches] }, frontier: names };
  const message = textOf(rule.annotations, "message");
  if (message) checkMessage(draft, rule, message, names);
  const onlyWarns = textOf(rule.annotations, "onViolation")?.text === "warn";
  const constraint = { rule: rule.id, matches, message: message?.text.trim(), onlyWarns };
  draft.constraints.push(constraint);
  return constraint;
}

function addStop({ rules }: Draft, { matches }: Constraint, span: Span): number {
  const id = rules.length;
  const body = [{ kind: "atom" as const, ...matches }];
  rules.push({
    id,
    span,
    annotations: [],
    head: { kind: "false" },
    body,
    literalSpans: [span],
    existentials: [],
    frontier: [],
  });
  return id;
}

function textOf(annotations: readonly ast.Annotation[], wanted: string): { text: string; span: Span } | undefined {
  const [argument, another] = annotations.find(({ name }) => name === wanted)?.args ?? [];
  const isText = !another && argument?.kind === "constant" && typeof argument.value === "string";
  return isText ? { text: argument.value as string, span: argument.span } : undefined;
}

/** Other brackets are text, as in a description. */
function checkMessage(draft: Draft, rule: Rule, { text, span }: { text: string; span: Span }, names: string[]): void {
  const others = variablesOf(rule.body.flatMap(formulasOf));
  for (const [, name] of text.matchAll(/\[(\p{Lu}[\p{L}\d_]*)\]/gu)) {
    if (names.includes(name)) continue;
    const hint = !others.includes(name)
      ? suggest(name, name.length > 2 ? names : [], "")
      : hasAggregate(rule)
        ? `a constraint's aggregate is one total of all matches; for one for each ${name}, compute it in a rule with ${name} in its head`
        : "a variable that is only under not has no value";
    if (hint) reportWarning(draft, "message-variable", `a violation has no value for [${name}]`, span, hint);
  }
}
