import { FIRST_NULL, MIN_SMALL } from "../../store/ids.js";
import type { StoredRelation } from "../../store/internal/stored-relation.js";
import { TupleTable } from "../../store/tuple-table.js";
import type { Nulls } from "./nulls.js";

/**
 * Writes the shape of a row into `shape`: the row, with each loose null replaced by a mark of where it first occurs.
 * A null is loose if it is endless and its id is at least `firstLoose`. Says whether there was one.
 */
export function writeShape(
  row: Int32Array,
  start: number,
  shape: Int32Array,
  nulls: Nulls,
  firstLoose: number,
): boolean {
  let hasLoose = false;
  for (let column = 0; column < shape.length; column++) {
    const id = row[start + column];
    shape[column] = id;
    if (id < firstLoose || nulls.ageOf(id) === 0) continue;
    let first = 0;
    while (row[start + first] !== id) first++;
    // The last ids of the nulls' range, which no run gets to.
    shape[column] = MIN_SMALL - 1 - first;
    hasLoose = true;
  }
  return hasLoose;
}

/** Tells whether relations have gained a fact of a shape that they did not have. */
export class ShapeWatch {
  private readonly watched: { relation: StoredRelation; shapes: TupleTable; scanned: number; generation: number }[];

  constructor(
    relations: readonly StoredRelation[],
    private readonly nulls: Nulls,
    /** Rows are never replaced, so a row without a loose null is a new shape and need not be remembered. */
    private readonly onlyGrow: boolean,
  ) {
    this.watched = relations.map((relation) => ({
      relation,
      shapes: new TupleTable(relation.arity),
      scanned: 0,
      generation: relation.generation,
    }));
  }

  sawNewShape(): boolean {
    let sawNew = false;
    for (const entry of this.watched) {
      const { relation, shapes } = entry;
      if (entry.generation !== relation.generation) entry.scanned = 0;
      const known = shapes.count;
      for (let row = entry.scanned; row < relation.count; row++) {
        const hasLoose = writeShape(relation.data, row * relation.arity, shapes.key, this.nulls, FIRST_NULL);
        if (hasLoose || !this.onlyGrow) shapes.intern();
        else sawNew = true;
      }
      entry.scanned = relation.count;
      entry.generation = relation.generation;
      sawNew ||= shapes.count > known;
    }
    return sawNew;
  }
}
