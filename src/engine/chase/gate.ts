import { FIRST_NULL } from "../storage/ids.js";
import type { Relation } from "../storage/relation.js";
import { TupleTable } from "../storage/tuple-table.js";
import type { Nulls } from "./nulls.js";
import { writeShape } from "./shapes.js";

/** Lets one trigger of each shape fire in a chase round, and keeps the others waiting. */
export class Gate {
  /** A trigger is offered by writing it here. */
  readonly key: Int32Array;
  private readonly waiting: TupleTable;
  private readonly shapes: TupleTable;
  /** Nulls from before this round count as constants. */
  private firstLoose: number = FIRST_NULL;

  constructor(
    readonly fired: Relation,
    private readonly nulls: Nulls,
  ) {
    this.waiting = new TupleTable(fired.arity);
    this.shapes = new TupleTable(fired.arity);
    this.key = this.waiting.key;
  }

  get hasWaiting(): boolean {
    return this.waiting.count > 0;
  }

  offer(): void {
    const { key, shapes, fired } = this;
    const known = shapes.count;
    if (!writeShape(key, 0, shapes.key, this.nulls, this.firstLoose) || shapes.intern() === known) fired.insert(key);
    else if (!fired.has(key)) this.waiting.intern();
  }

  /** Starts a new round. With the present nulls as constants, no two waiting triggers have the same shape. */
  release(): void {
    const { waiting, fired, nulls } = this;
    this.firstLoose = FIRST_NULL + nulls.dictionary.nullCount;
    this.shapes.clear();
    for (let row = 0; row < waiting.count; row++) {
      fired.loadKey(waiting, row);
      for (let column = 0; column < fired.arity; column++) fired.key[column] = nulls.resolve(fired.key[column]);
      fired.insertKey();
    }
    waiting.clear();
  }
}
