import { append } from "../../core/lists.js";
import { Relation } from "../../store/relation.js";
import type { Layers } from "./layers.js";

/** The rows of some layers up to a depth. It shares their memory and has indexes of its own. */
export class View {
  readonly relation: Relation;

  /** `rise` is how many levels pass before rules see a row: none for a helper, and one for a fact. */
  constructor(
    readonly layers: Layers,
    readonly rise: number,
  ) {
    this.relation = new Relation(layers.rows.name, layers.rows.arity);
  }

  reveal(level: number): void {
    const { arity, data } = this.layers.rows;
    this.relation.adopt({ arity, data, count: this.layers.countUpTo(level - this.rise) });
  }
}

/** What is due at each level of a replay, so that a level costs only as much as changes in it. */
export class LevelAgenda {
  private readonly views: Map<Layers, View> = new Map();
  private readonly due: Map<number, View[]> = new Map();

  constructor(views: Iterable<View>) {
    for (const view of views) {
      this.views.set(view.layers, view);
      for (const depth of view.layers.depths) this.announce(view.layers, depth);
    }
  }

  /** The levels at which rows will come into view, as far as is known. */
  get levels(): number[] {
    return [...this.due.keys()];
  }

  /** Notes that some layers have rows of this depth. */
  announce(layers: Layers, depth: number): void {
    const view = this.views.get(layers);
    if (view) append(this.due, depth + view.rise, view);
  }

  /** Shows the rows that are due, and gives the views that have grown. */
  reveal(level: number): Relation[] {
    const views = this.due.get(level) ?? [];
    this.due.delete(level);
    for (const view of views) view.reveal(level);
    return views.map(({ relation }) => relation);
  }
}
