import type { Span } from "../../core/source.js";
import { type Draft, reportError } from "../draft.js";
import { hasAggregate, headAtoms, positiveAtoms } from "../formulas.js";
import type { Stratum } from "../program.js";
import type { ExternalRule, Rule } from "../rules.js";
import { startsAtZero } from "./bodies.js";
import { directionOf, TIME_FEATURE, type TimeConversion, type TimeSettings } from "./model.js";

const TIMELESS_HINT = "give it timeless facts: p(X)@temporalAtom(Start,End,Left,Right) in a body lists the intervals";

/** Finds the strata that need time, and refuses what has no meaning there. */
export function markTimedStrata(draft: Draft, settings: TimeSettings): void {
  const timed = new Set(draft.options.timedPredicates);
  draft.strata = draft.strata.map((stratum) => {
    const rules = stratum.rules.map((id) => draft.rules[id]);
    const heads = rules.flatMap((rule) => headAtoms(rule).map((atom) => atom.predicate));
    const reads = rules.flatMap(({ body }) =>
      body.flatMap((literal) => ("predicate" in literal ? literal.predicate : [])),
    );
    const isTimed =
      rules.some((rule) => rule.operator) ||
      stratum.externals.some(isStamp) ||
      [...reads, ...heads, ...stratum.predicates].some((name) => timed.has(name));
    if (isTimed) for (const name of [...heads, ...stratum.predicates]) timed.add(name);
    for (const external of stratum.externals) checkExternal(draft, external, timed);
    if (!isTimed) return stratum;
    checkEqualities(draft, rules);
    checkAggregates(draft, stratum, rules);
    return { ...stratum, timed: true };
  });
  draft.time = { ...settings, timed };
}

function isStamp({ feature, payload }: ExternalRule): boolean {
  return feature === TIME_FEATURE && (payload as TimeConversion).kind === "stamp";
}

function refuse(draft: Draft, message: string, span: Span, hint: string): void {
  reportError(draft, "not-temporal", message, span, hint);
}

function checkExternal(draft: Draft, { feature, reads, writes, span }: ExternalRule, timed: ReadonlySet<string>): void {
  if (feature === TIME_FEATURE) return;
  const read = reads.find((name) => timed.has(name));
  const written = writes.find((name) => timed.has(name));
  if (read !== undefined) {
    refuse(draft, `this knows nothing of time, and it reads ${read}, which changes over time`, span, TIMELESS_HINT);
  } else if (written !== undefined) {
    const hint = "give it a head of its own, and derive the other predicate from that";
    refuse(draft, `this gives timeless facts to ${written}, which changes over time`, span, hint);
  }
}

function checkEqualities(draft: Draft, rules: readonly Rule[]): void {
  for (const { head, span } of rules) {
    if (head.kind !== "equality") continue;
    const message = "an equality merges nulls for all time, so it cannot involve facts that change over time";
    refuse(draft, message, span, "to demand that two values agree at each instant, write #F :- …, X != Y.");
  }
}

/** A recursion with totals is taken one instant after another, so no instant may depend on itself through time. */
function checkAggregates(draft: Draft, { predicates }: Stratum, rules: readonly Rule[]): void {
  const recursive = rules.filter((rule) => positiveAtoms(rule).some((atom) => predicates.includes(atom.predicate)));
  const throughTime = recursive.flatMap(({ operator, span }) => (operator ? { operator, span } : []));
  if (throughTime.length === 0 || !rules.some(hasAggregate)) return;
  const competes = rules.some(({ body }) =>
    body.some((l) => l.kind === "aggregate" && /^mm(in|ax)$/.test(l.aggregate)),
  );
  if (!competes && !recursive.some(hasAggregate)) return;
  const direction = directionOf(throughTime[0].operator);
  for (const { operator, span } of throughTime) {
    if ("range" in operator && !startsAtZero(operator) && directionOf(operator) === direction) continue;
    const message = "in a recursion with an aggregate, all operators must look the same way, at distances above 0";
    refuse(draft, message, span, "step with an operator such as [-][1,1], or aggregate outside the recursion");
  }
  for (const { id, span } of rules) {
    if (!draft.chase.cyclicRules.has(id)) continue;
    const message = "a recursion through time cannot have both an aggregate and nulls without end";
    refuse(draft, message, span, "aggregate outside the recursion");
  }
}
