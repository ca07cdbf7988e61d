import { traceMerges } from "../chase/merges.js";
import { componentsOf } from "../digraph.js";
import { type Draft, reportError } from "../draft.js";
import { hasAggregate, headAtoms, positiveAtoms } from "../formulas.js";
import type { Stratum } from "../program.js";
import type { ExternalRule, Rule } from "../rules.js";
import { checkCycles } from "./cycles.js";
import { Dependencies } from "./dependencies.js";
import { type ColumnTrends, misusesIn, trackImprovement } from "./improvement.js";

/** What one strongly connected component of the dependencies holds. */
interface Layer {
  readonly predicates: Set<string>;
  readonly rules: Rule[];
  readonly externals: ExternalRule[];
}

interface TrackedLayer extends Layer {
  /** The rules that read what the layer derives. */
  readonly recursiveRules: readonly Rule[];
  readonly trends: ColumnTrends;
}

/** Orders the rules into strata, and refuses the recursions that have no single meaning. */
export function stratify(draft: Draft): void {
  const dependencies = new Dependencies(draft, traceMerges(draft));
  for (;;) {
    const components = componentsOf(dependencies.needs);
    const layers = layersOf(draft, dependencies, components).map(track);
    if (tieImprovingHeads(layers, dependencies)) continue;
    checkCycles(draft, dependencies, components);
    draft.strata = layers.map((layer) => toStratum(draft, layer));
    return;
  }
}

function layersOf(draft: Draft, dependencies: Dependencies, components: Int32Array): Layer[] {
  const layers = new Map<number, Layer>();
  const place = (node: number, heads: readonly string[]): Layer => {
    const earliest = heads.reduce((least, name) => Math.min(least, components[dependencies.nodeOf(name)]), Infinity);
    const component = heads.length > 0 ? earliest : components[node];
    const layer = layers.get(component) ?? { predicates: new Set(), rules: [], externals: [] };
    layers.set(component, layer);
    return layer;
  };
  const derived = new Set<string>();
  for (const rule of draft.rules) {
    const heads = headAtoms(rule).map((atom) => atom.predicate);
    place(rule.id, heads).rules.push(rule);
    for (const name of heads) derived.add(name);
  }
  for (const external of draft.externals) {
    place(dependencies.nodeOf(external), external.writes).externals.push(external);
    for (const name of external.writes) derived.add(name);
  }
  for (const name of new Set([...derived, ...dependencies.rewritten]))
    place(dependencies.nodeOf(name), []).predicates.add(name);
  return [...layers].sort(([a], [b]) => a - b).map(([, layer]) => layer);
}

function track(layer: Layer): TrackedLayer {
  const recursiveRules = layer.rules.filter((rule) =>
    positiveAtoms(rule).some((atom) => layer.predicates.has(atom.predicate)),
  );
  // A value that comes from another instant is final.
  const trends = trackImprovement(recursiveRules.filter((rule) => !rule.operator));
  return { predicates: layer.predicates, rules: layer.rules, externals: layer.externals, recursiveRules, trends };
}

/** A further head that takes an improving value must be in the recursion too, or it would keep the outgrown ones. */
function tieImprovingHeads(layers: readonly TrackedLayer[], dependencies: Dependencies): boolean {
  let tied = false;
  for (const { recursiveRules, trends, predicates } of layers) {
    for (const rule of recursiveRules) {
      for (const { predicate } of headAtoms(rule)) {
        if (!trends.has(predicate) || predicates.has(predicate)) continue;
        dependencies.tie(rule, predicate);
        tied = true;
      }
    }
  }
  return tied;
}

function toStratum(draft: Draft, { predicates, rules, externals, recursiveRules, trends }: TrackedLayer): Stratum {
  const improvingColumns = new Map(
    [...trends].map(([name, columns]) => [name, [...columns.keys()].sort((a, b) => a - b)]),
  );
  for (const rule of recursiveRules) {
    if (rule.operator || (trends.size === 0 && !hasAggregate(rule))) continue;
    for (const { message, span, remedy } of misusesIn(rule, trends)) {
      if (draft.relaxedSafety) for (const { predicate } of headAtoms(rule)) improvingColumns.delete(predicate);
      else
        reportError(
          draft,
          "not-monotonic",
          message,
          span,
          `${remedy}; with @relaxedSafety. it runs, and keeps what it derives on the way`,
        );
    }
  }
  const recursive =
    recursiveRules.length > 0 || externals.some(({ reads }) => reads.some((name) => predicates.has(name)));
  return { predicates: [...predicates], rules: rules.map((rule) => rule.id), recursive, externals, improvingColumns };
}
