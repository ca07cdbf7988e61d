import { placeOf } from "../../core/source.js";
import type { Merges } from "../chase/merges.js";
import { shortestPath } from "../digraph.js";
import type { Draft } from "../draft.js";
import { headAtoms } from "../formulas.js";
import type { ExternalRule, Rule } from "../rules.js";

const MAX_CYCLE_STEPS = 12;

/** Which predicates and rules need which others to come first. A rule's node is its id. */
export class Dependencies {
  /** From each node to those that it needs. */
  readonly needs: number[][];
  /** The predicates that can hold a null which an equality rule merges. */
  readonly rewritten: Set<string> = new Set();
  private readonly names: string[];
  private readonly predicateNodes: ReadonlyMap<string, number>;
  private readonly externalNodes: ReadonlyMap<ExternalRule, number>;
  private readonly rules: readonly Rule[];

  constructor({ rules, predicates, externals }: Draft, merges: Merges | undefined) {
    this.rules = rules;
    this.names = [...predicates.keys()];
    this.predicateNodes = new Map(this.names.map((name, at) => [name, rules.length + at]));
    this.externalNodes = new Map(externals.map((external, at) => [external, rules.length + predicates.size + at]));
    this.needs = Array.from({ length: rules.length + predicates.size + externals.length }, () => []);
    for (const rule of rules) {
      for (const literal of rule.body)
        if ("predicate" in literal) this.needs[rule.id].push(this.nodeOf(literal.predicate));
      for (const { predicate } of headAtoms(rule)) this.needs[this.nodeOf(predicate)].push(rule.id);
    }
    for (const [{ reads, writes }, node] of this.externalNodes) {
      for (const name of reads) this.needs[node].push(this.nodeOf(name));
      for (const name of writes) this.needs[this.nodeOf(name)].push(node);
    }
    if (merges) this.addMerges(merges);
  }

  nodeOf(subject: string | ExternalRule): number {
    return (typeof subject === "string" ? this.predicateNodes.get(subject) : this.externalNodes.get(subject)) as number;
  }

  /** Keeps a head in the stratum where its rule runs, though another head would have the rule run earlier. */
  tie(rule: Rule, predicate: string): void {
    this.needs[rule.id].push(this.nodeOf(predicate));
  }

  /** The steps by which `predicate` needs `node` in turn, as `p -> q -> r`. */
  describePath(predicate: string, node: number): string {
    const steps = shortestPath(this.needs, this.nodeOf(predicate), node).flatMap((step) => {
      const rule: Rule | undefined = this.rules[step];
      if (rule) return rule.head.kind === "equality" ? [`the equality at ${placeOf(rule.span)}`] : [];
      return this.names[step - this.rules.length] ?? [];
    });
    if (steps.length > MAX_CYCLE_STEPS) steps.splice(MAX_CYCLE_STEPS / 2, steps.length - MAX_CYCLE_STEPS, "…");
    return steps.join(" -> ");
  }

  /**
   * A predicate that can hold a merged null needs the equality. Two copies of the null flow lead there, one back to
   * where the nulls come from and one on to where they go, which keeps the graph linear in the size of the program.
   */
  private addMerges({ flow, equated, backward, forward, changed }: Merges): void {
    const upstream = this.needs.length;
    const downstream = upstream + forward.length;
    for (let node = 0; node < 2 * forward.length; node++) this.needs.push([]);
    for (const [rule, nodes] of equated) for (const node of nodes) this.needs[upstream + node].push(rule.id);
    for (const node of changed) {
      this.needs[downstream + node].push(upstream + node);
      for (const source of backward[node]) this.needs[upstream + source].push(upstream + node);
      for (const target of forward[node]) this.needs[downstream + target].push(downstream + node);
      const predicate = flow.predicateOf.get(node);
      if (predicate === undefined) continue;
      this.rewritten.add(predicate);
      this.needs[this.nodeOf(predicate)].push(downstream + node);
    }

    // Most such predicates can wait until the merging is over. These cannot, since they get their nulls before that.
    for (const rule of this.rules) {
      const heads = headAtoms(rule);
      if (heads.length > 1)
        for (const { predicate } of heads) if (this.rewritten.has(predicate)) this.tie(rule, predicate);
    }
    const skolems = new Set(flow.skolems.values());
    for (const [trigger, rule] of flow.triggers) {
      const [origin] = flow.successors[trigger];
      if (!skolems.has(origin) || !changed.has(origin)) continue;
      for (const { predicate } of headAtoms(rule)) {
        if (this.rewritten.has(predicate)) this.needs[downstream + origin].push(this.nodeOf(predicate));
      }
    }
  }
}
