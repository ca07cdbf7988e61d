import { StoredRelation } from "../../store/internal/stored-relation.js";
import { Relation } from "../../store/relation.js";
import type { Rows } from "../../store/rows.js";
import { TupleTable } from "../../store/tuple-table.js";

/** How a relation differs from what it was. The relation itself is already in its new state. */
export interface Change {
  readonly added: Rows;
  readonly removed: Rows;
}

/** By the name of the relation. One that is as it was has no entry. */
export type Changes = Map<string, Change>;

export function sizeOf({ added, removed }: Change): number {
  return added.count + removed.count;
}

/** The rows, from number `from` on, for which `keeps` is true. It gets each row in an array that it must not keep. */
export function filterRows(rows: Rows, keeps: (ids: Int32Array, row: number) => boolean, from: number = 0): Rows {
  const kept = new TupleTable(rows.arity);
  for (let row = from; row < rows.count; row++) {
    kept.loadKey(rows, row);
    if (keeps(kept.key, row)) kept.append();
  }
  return kept;
}

export function copyOf(relation: Relation): Relation {
  const copy = new Relation(relation.name, relation.arity);
  copy.appendAll(relation);
  return copy;
}

export function changeBetween(before: Relation, after: Relation): Change {
  return { added: filterRows(after, (row) => !before.has(row)), removed: filterRows(before, (row) => !after.has(row)) };
}

export function removeAll(relation: StoredRelation, rows: Rows, onRemoved?: (row: number) => void): void {
  for (let at = 0; at < rows.count; at++) {
    relation.loadKey(rows, at);
    const row = relation.removeKey();
    onRemoved?.(row);
  }
}

/** Gathers the edits of one relation. An edit that takes back an earlier one cancels it. */
export class PendingChange implements Change {
  readonly added: StoredRelation;
  readonly removed: StoredRelation;

  constructor({ name, arity }: StoredRelation) {
    this.added = new StoredRelation(name, arity);
    this.removed = new StoredRelation(name, arity);
  }

  /** Each of the rows has really been added, or really removed. */
  note(kind: keyof Change, rows: Rows): void {
    const opposite = kind === "added" ? this.removed : this.added;
    for (let row = 0; row < rows.count; row++) {
      opposite.loadKey(rows, row);
      if (opposite.removeKey() < 0) this[kind].insert(opposite.key);
    }
  }
}
