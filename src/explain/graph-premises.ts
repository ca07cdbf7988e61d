import type { GraphQuery } from "../analysis/graph-rules.js";
import type { ExternalRule } from "../analysis/rules.js";
import type { Scope } from "../exec/scope.js";
import { Witnesses } from "../graph/witness.js";
import type { PremiseFinder } from "./premise-finder.js";

/** The premises of a graph function's fact are the edges that bear it out. */
export function graphPremises({ relation, dictionary }: Scope): PremiseFinder {
  const byRule = new Map<ExternalRule, Witnesses>();
  return (rule, { values }) => {
    if (rule.feature !== "graph") return undefined;
    const [predicate] = rule.reads;
    const witnesses = byRule.get(rule) ?? new Witnesses(rule.payload as GraphQuery, relation(predicate), dictionary);
    byRule.set(rule, witnesses);
    const edges = witnesses.of(values.map((value) => dictionary.encode(value)));
    return edges?.map((ids) => ({ predicate, values: Array.from(ids, (id) => dictionary.decode(id)) }));
  };
}
