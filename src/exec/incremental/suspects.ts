import { StoredRelation } from "../../store/internal/stored-relation.js";
import { EMPTY, grown } from "../../store/memory.js";

/** In place of a deadline: the suspect has a derivation. No time is as early. */
export const SUPPORTED: number = 0;

/** Distinct rows of a relation, each with its number. The numbers must stay as they are until it is emptied. */
export class Suspects {
  readonly facts: StoredRelation;
  /** The number in the relation of each of `facts`. */
  rows: Int32Array = EMPTY;
  /** For each of `facts`, the time before which its premises must have been derived. */
  deadlines: Float64Array = new Float64Array(0);
  /** One bit a row of the relation: whether it was admitted and has not been cleared. */
  private marks: Int32Array = EMPTY;

  constructor(private readonly relation: StoredRelation) {
    this.facts = new StoredRelation(relation.name, relation.arity);
  }

  /** False if the row is marked. Otherwise it marks the row, and the caller must append it to `facts`. */
  admit(row: number): boolean {
    if (row >> 5 >= this.marks.length) this.marks = grown(this.marks, (this.relation.count >> 5) + 1);
    if ((this.marks[row >> 5] & (1 << row)) !== 0) return false;
    this.marks[row >> 5] |= 1 << row;
    const { count } = this.facts;
    if (count === this.rows.length) this.rows = grown(this.rows, count + 1);
    this.rows[count] = row;
    return true;
  }

  /** Lets the row be admitted again. */
  unmark(row: number): void {
    this.marks[row >> 5] &= ~(1 << row);
  }
}
