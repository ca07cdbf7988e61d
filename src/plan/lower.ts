// A checked program's strata as a first draft of the plan.

import type { ChaseAnalysis, CheckedProgram, Stratum } from "../analysis/program.js";
import type { Rule } from "../analysis/rules.js";
import { ruleWrites } from "./access.js";
import { lowerAggregates } from "./aggregates.js";
import { conclude } from "./conclude.js";
import { addHelper, type Catalog } from "./helpers.js";
import type { Draft, PlanLiteral, PlanRule, PlanStratum } from "./plan.js";
import { distinct, positive, skolemTermsIn, variable, variablesIn } from "./terms.js";

/** The program's strata as plan strata, before any optimisation. */
export function lower(program: CheckedProgram, wanted: ReadonlySet<string>, supplied: readonly string[]): Draft {
  const catalog: Catalog = { arities: new Map(), helpers: new Map() };
  const given = new Set([...supplied, ...program.facts.map((block) => block.predicate)]);
  for (const { name, arity, sources, input } of program.predicates.values()) {
    if (arity !== undefined) catalog.arities.set(name, arity);
    if (input || sources.length > 0) given.add(name);
  }
  const filled = new Set(given);
  const strata = program.strata.map((stratum) => {
    for (const external of stratum.externals) for (const name of external.writes) filled.add(name);
    const lowered = lowerStratum(program, stratum, catalog, filled);
    for (const rule of lowered.rules) for (const name of ruleWrites(rule)) filled.add(name);
    return lowered;
  });
  return { ...catalog, strata, wanted, given, partial: new Set(), guards: new Map() };
}

function lowerStratum(
  program: CheckedProgram,
  stratum: Stratum,
  catalog: Catalog,
  filled: ReadonlySet<string>,
): PlanStratum {
  const aggregating: Rule[] = [];
  const plain: PlanRule[] = [];
  for (const id of stratum.rules) {
    const rule = program.rules[id];
    if (rule.body.some((literal) => literal.kind === "aggregate")) aggregating.push(rule);
    else plain.push(conclude(rule, rule.body as readonly PlanLiteral[]));
  }
  const lowered = lowerAggregates({ stratum, aggregating, plain, catalog, filled });
  const rules = lowered.rules.flatMap((rule) => {
    const cyclic = program.chase.cyclicRules.has(rule.origin) && rule.effects.every(({ kind }) => kind === "insert");
    return cyclic ? gated(rule, program.chase, catalog) : [rule];
  });
  const { predicates, recursive, externals, timed } = stratum;
  // What a test against the direction of a total has derived stays. Its predicate then has no improving column.
  const dependsOnOrder =
    program.relaxedSafety && predicates.some((name) => !stratum.improvingColumns.get(name)?.length);
  const [first, ...others] = lowered.aggregations;
  const feedsOnlyItself =
    first?.recursive &&
    first.totals.length === 1 &&
    others.length === 0 &&
    !program.relaxedSafety &&
    rules.every(({ effects }) => effects.every(({ kind }) => kind === "contribute"));
  const aggregations = feedsOnlyItself ? [{ ...first, feedsOnlyItself }] : lowered.aggregations;
  return { ...lowered, aggregations, predicates, recursive, externals, rules, dependsOnOrder, ...(timed && { timed }) };
}

/** Splits a rule that could fire for ever in two, with a gate between finding a trigger and firing it. */
function gated(rule: PlanRule, { endlessMakers }: ChaseAnalysis, catalog: Catalog): PlanRule[] {
  const invented = new Set(rule.invention?.variables);
  const heads = rule.effects.flatMap((effect) => (effect.kind === "insert" ? effect.atom.terms : []));
  const skolemTerms = skolemTermsIn(rule.body);
  const carried = distinct([...(rule.invention?.frontier ?? []), ...variablesIn([...heads, ...skolemTerms])]);
  const terms = carried.filter((name) => !invented.has(name)).map(variable);
  const trigger = { predicate: addHelper(catalog, "trigger", terms.length), terms };
  const cyclicSkolems = skolemTerms.map(({ name }) => name).filter((name) => endlessMakers.has(name));
  const invention = rule.invention && { ...rule.invention, cyclic: endlessMakers.has(rule.origin) };
  return [
    { origin: rule.origin, cyclic: true, cyclicSkolems, body: rule.body, effects: [{ kind: "offer", atom: trigger }] },
    { ...rule, cyclic: true, invention, body: [positive(trigger)] },
  ];
}
