import type { Term } from "../../analysis/rules.js";
import type { Scope } from "../../exec/scope.js";
import type { Layers } from "./layers.js";

export type Ids = ArrayLike<number>;

/** Reads terms from the ids of a match. */
export class Reader {
  private readonly slots: readonly number[];
  private readonly constants: readonly number[];

  constructor(terms: readonly Term[], variables: readonly string[], { dictionary }: Scope) {
    this.slots = terms.map((term) => (term.kind === "variable" ? variables.indexOf(term.name) : -1));
    this.constants = terms.map((term) => (term.kind === "constant" ? dictionary.encode(term.value) : 0));
  }

  at(position: number, ids: Ids): number {
    const slot = this.slots[position];
    return slot < 0 ? this.constants[position] : ids[slot];
  }

  rowIn(layers: Layers, ids: Ids): number {
    const { rows } = layers;
    for (let position = 0; position < rows.arity; position++) rows.key[position] = this.at(position, ids);
    return layers.findKey();
  }

  /** Gives the variables the values that make the terms equal `values`. False if there are none. */
  unify(values: ArrayLike<number>, ids: Int32Array): boolean {
    const { slots } = this;
    for (let position = 0; position < slots.length; position++) {
      if (slots[position] >= 0) ids[slots[position]] = values[position];
    }
    for (let position = 0; position < slots.length; position++) {
      if (this.at(position, ids) !== values[position]) return false;
    }
    return true;
  }
}
