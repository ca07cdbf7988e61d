import { append } from "../../core/lists.js";
import type { Nulls } from "../../exec/chase/nulls.js";
import { isNullId } from "../../store/ids.js";
import type { Layers } from "./layers.js";

/** One row of some layers. */
export interface Fact {
  readonly layers: Layers;
  readonly row: number;
}

/** A fact with nulls, and the equalities that turn it into another. */
export interface Rewriting {
  readonly from: Fact;
  readonly equalities: readonly Fact[];
}

/**
 * Equalities in a replay. A null starts as itself; once a rule has equated it, each fact that holds it gives a further
 * fact with the other value, one level deeper. Both stay, since a derivation passes through both.
 */
export class Merges {
  private readonly links: Map<number, { readonly into: number; readonly equality: Fact }> = new Map();
  /** For each null that the run merged and the replay has not yet, the facts that hold it. */
  private readonly holders: Map<number, Fact[]> = new Map();
  private readonly scanned: Map<Layers, number> = new Map();
  private readonly rewritings: Map<Layers, Map<number, Rewriting>> = new Map();
  private readonly rewritten: Set<Fact> = new Set();
  private stale: Fact[] = [];

  /** `implied` gets the equalities that no rule states: those between the results of arguments that became equal. */
  constructor(
    private readonly facts: readonly Layers[],
    private readonly equalities: readonly Layers[],
    private readonly implied: Layers,
    private readonly nulls: Nulls,
  ) {
    for (const layers of facts) this.rewritings.set(layers, new Map());
  }

  rewritingOf({ layers, row }: Fact): Rewriting | undefined {
    return this.rewritings.get(layers)?.get(row);
  }

  /** Takes in the level that has just been closed, and says whether facts wait to be rewritten. */
  observe(depth: number, isStalled: boolean): boolean {
    for (const layers of this.facts) for (const fact of this.unseen(layers)) this.note(fact);
    for (const layers of this.equalities) for (const equality of this.unseen(layers)) this.link(equality);
    if (isStalled && this.stale.length === 0) {
      for (const id of [...this.holders.keys()]) {
        this.implied.rows.insert([id, this.nulls.resolve(id)]);
        this.link({ layers: this.implied, row: this.implied.rows.count - 1 });
      }
      this.implied.close(depth);
    }
    return this.stale.length > 0;
  }

  rewrite(): void {
    for (const from of this.stale) {
      if (this.rewritten.has(from)) continue;
      this.rewritten.add(from);
      const { layers, row } = from;
      const ids = layers.idsOf(row);
      const equalities = [...new Set(ids)].flatMap((id) => this.links.get(id)?.equality ?? []);
      if (layers.rows.insert(ids.map((id) => this.links.get(id)?.into ?? id))) {
        this.rewritings.get(layers)?.set(layers.rows.count - 1, { from, equalities });
      }
    }
    this.stale = [];
  }

  private *unseen(layers: Layers): Generator<Fact> {
    const { count } = layers.rows;
    for (let row = this.scanned.get(layers) ?? 0; row < count; row++) yield { layers, row };
    this.scanned.set(layers, count);
  }

  private note(fact: Fact): void {
    for (const id of fact.layers.idsOf(fact.row)) {
      if (this.links.has(id)) this.stale.push(fact);
      else if (isNullId(id) && this.nulls.resolve(id) !== id) append(this.holders, id, fact);
    }
  }

  /** A pair with a null that is already linked is passed over: its rule gives it again from the rewritten facts. */
  private link(equality: Fact): void {
    const [left, right] = equality.layers.idsOf(equality.row);
    const kept = this.nulls.resolve(left);
    if (left === right || kept !== this.nulls.resolve(right) || this.links.has(left) || this.links.has(right)) return;
    const into = left === kept || right === kept ? kept : Math.min(left, right);
    const merged = into === left ? right : left;
    this.links.set(merged, { into, equality });
    for (const fact of this.holders.get(merged) ?? []) this.stale.push(fact);
    this.holders.delete(merged);
  }
}
