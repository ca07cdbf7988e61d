import { FIRST_NULL, isNullId } from "../../store/ids.js";
import type { StoredRelation } from "../../store/internal/stored-relation.js";
import { TupleTable } from "../../store/tuple-table.js";
import { FIRST_AGE, type Nulls } from "./nulls.js";
import { writeShape } from "./shapes.js";

/** Lets one trigger of each shape fire in a chase round, and keeps the others waiting for the next, if there is one. */
export class Gate {
  /** A trigger is offered by writing it here. */
  readonly key: Int32Array;
  /** How many have been offered, or were in `fired` from the start. */
  taken: number;
  /** Set while all that are offered are known to be new. */
  getsOnlyNew: boolean = false;
  private readonly waiting: TupleTable;
  private readonly shapes: TupleTable;
  /** Nulls from before this round count as constants. */
  private firstLoose: number = FIRST_NULL;

  constructor(
    readonly fired: StoredRelation,
    private readonly nulls: Nulls,
    /** Without a further round to wait for, a trigger that does not fire is forgotten. */
    private readonly hasRounds: boolean,
  ) {
    this.waiting = new TupleTable(fired.arity);
    this.shapes = new TupleTable(fired.arity);
    this.taken = fired.count;
    this.key = this.waiting.key;
  }

  get hasWaiting(): boolean {
    return this.waiting.count > 0;
  }

  /** Fires the trigger in `key`, or makes it wait. The first of a shape starts this many generations that do not. */
  offer(generations: number): void {
    const { key, shapes, fired } = this;
    this.taken++;
    const known = shapes.count;
    const isFirst = !writeShape(key, 0, shapes.key, this.nulls, this.firstLoose) || shapes.intern() === known;
    if (generations > 1 ? this.isWithin(generations, isFirst) : isFirst) this.fire();
    else if (this.hasRounds && !fired.has(key)) this.waiting.intern();
  }

  private fire(): void {
    const { key, fired } = this;
    for (let column = 0; column < key.length; column++) fired.key[column] = key[column];
    // A round or a merge can put a trigger there that was never offered in that form.
    if (this.getsOnlyNew && !this.hasRounds && !fired.volatile) fired.append();
    else fired.insertKey();
  }

  /** The count starts afresh at the newest null of a trigger that is the first of its shape. */
  private isWithin(generations: number, isFirst: boolean): boolean {
    const { nulls } = this;
    const newest = nulls.newestOf(this.key);
    if (isFirst && isNullId(newest)) nulls.setAge(newest, FIRST_AGE);
    return nulls.ageOf(newest) - FIRST_AGE < generations;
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
