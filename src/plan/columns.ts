// The pass that blanks the columns which nothing reads.
import type { Atom, Constant } from "../analysis/rules.js";
import { append } from "../core/lists.js";
import { hasEffect, stratumReads, stratumWrites, termsOf } from "./access.js";
import type { Draft, Effect, PlanRule } from "./plan.js";
import { inputsOf, isAtom, variablesIn } from "./terms.js";

const BLANK: Constant = { kind: "constant", value: 0n };

/** For each relation, which columns somebody looks at. */
type Usage = Map<string, boolean[]>;

/** Writes one constant into the columns that nobody looks at, so that facts which differ only there become one. */
export function blankUnusedColumns(draft: Draft): Draft {
  const usage = columnUsage(draft);
  const partial = new Set(draft.partial);
  const blank = (effect: Effect): Effect => {
    if (effect.kind !== "insert") return effect;
    const { predicate, terms } = effect.atom;
    const used = usage.get(predicate) ?? [];
    if (terms.every((_, column) => used[column])) return effect;
    partial.add(predicate);
    return { kind: "insert", atom: { predicate, terms: terms.map((term, column) => (used[column] ? term : BLANK)) } };
  };
  const rewrite = (rule: PlanRule): PlanRule => {
    const effects = rule.effects.map(blank);
    if (effects.every((effect, at) => effect === rule.effects[at])) return rule;
    const kept = new Set(variablesIn(effects.flatMap(termsOf)));
    const variables = rule.invention?.variables.filter((name) => kept.has(name)) ?? [];
    const invention = rule.invention && variables.length > 0 ? { ...rule.invention, variables } : undefined;
    return { ...rule, effects, invention };
  };
  const strata = draft.strata.map((stratum) => ({ ...stratum, rules: stratum.rules.map(rewrite) }));
  return { ...draft, strata, partial };
}

function columnUsage({ strata, wanted, arities }: Draft): Usage {
  const usage: Usage = new Map();
  const whole = strata.flatMap((stratum) => [
    ...stratum.externals.flatMap((external) => external.reads),
    ...stratum.moves.map((move) => move.from),
    // Facts that became one would have their intervals merged.
    ...(stratum.timed ? [...stratumReads(stratum), ...stratumWrites(stratum)] : []),
  ]);
  for (const name of [...wanted, ...whole]) usage.set(name, new Array(arities.get(name) ?? 0).fill(true));

  const rules = strata.flatMap((stratum) => stratum.rules).reverse();
  const writers = new Map<string, PlanRule[]>();
  for (const rule of rules) {
    for (const effect of rule.effects) if (effect.kind === "insert") append(writers, effect.atom.predicate, rule);
  }
  const pending = new Set(rules);
  for (const rule of pending) {
    pending.delete(rule);
    const used = usedVariables(rule, usage);
    for (const atom of rule.body.filter(isAtom)) {
      if (markUsed(atom, used, usage)) for (const writer of writers.get(atom.predicate) ?? []) pending.add(writer);
    }
  }
  return usage;
}

/** The variables whose values make a difference, or undefined if all do. */
function usedVariables(rule: PlanRule, usage: Usage): Set<string> | undefined {
  // Aggregates count matches, and a failed equality or constraint shows its facts.
  if (hasEffect(rule, "contribute", "equate", "violate")) return undefined;
  if (rule.body.some((literal) => literal.kind === "dom")) return undefined;
  const used = new Set<string>();
  const seen = new Set<string>();
  for (const literal of rule.body) {
    if ("variable" in literal) used.add(literal.variable);
    for (const name of variablesIn(inputsOf(literal))) (isAtom(literal) && !seen.has(name) ? seen : used).add(name);
  }
  for (const effect of rule.effects) {
    const columns = effect.kind === "insert" ? (usage.get(effect.atom.predicate) ?? []) : undefined;
    termsOf(effect).forEach((term, column) => {
      if (term.kind === "variable" && (!columns || columns[column])) used.add(term.name);
    });
  }
  if (rule.invention?.variables.some((name) => used.has(name))) {
    for (const name of rule.invention.frontier) used.add(name);
  }
  return used;
}

/** Whether any column is newly used. */
function markUsed({ predicate, terms }: Atom, used: ReadonlySet<string> | undefined, usage: Usage): boolean {
  const columns = usage.get(predicate) ?? [];
  usage.set(predicate, columns);
  let changed = false;
  terms.forEach((term, column) => {
    if (columns[column] || (used && term.kind === "variable" && !used.has(term.name))) return;
    columns[column] = changed = true;
  });
  return changed;
}
