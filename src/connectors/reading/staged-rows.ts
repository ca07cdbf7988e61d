import { EMPTY, grown } from "../../store/memory.js";
import type { Relation } from "../../store/relation.js";
import { removeRepeats } from "../../store/repeats.js";
import type { StagedCells } from "./encode.js";

/** Up to here the relation's own check for duplicates stays in the cache, and a rule may use its result again. */
const FEW_ROWS = 1 << 14;

/** Rows of ids that may still change or repeat. A row is followed by its line, if that is kept. */
export class StagedRows {
  data: Int32Array = EMPTY;
  count: number = 0;
  private readonly stride: number;

  constructor(
    private readonly arity: number,
    private readonly keepsLines: boolean,
  ) {
    this.stride = keepsLines ? arity + 1 : arity;
  }

  /** Adds a row of zeros, and gives its offset in `data`. */
  open(line: number): number {
    const start = this.count++ * this.stride;
    if (start + this.stride > this.data.length) this.data = grown(this.data, start + this.stride);
    if (this.keepsLines) this.data[start + this.arity] = line;
    return start;
  }

  cellsAt(position: number, firstRow: number, endRow: number): StagedCells {
    const { data, stride } = this;
    return { data, start: firstRow * stride + position, end: endRow * stride, stride };
  }

  /** Adds the distinct rows to the relation, which may take over their memory. `added` gets each new fact's origin. */
  moveInto(relation: Relation, added?: (row: number, line: number) => void): void {
    const { data, count, arity, stride } = this;
    this.data = EMPTY;
    if (relation.count === 0 && stride === arity) {
      // A fact is never written past the row that it is read from.
      relation.adopt({ arity, count: 0, data });
      if (Array.from({ length: arity }).some((_, position) => rises(data, position, count * stride, stride))) {
        relation.adopt({ arity, count, data });
        return;
      }
      if (count > FEW_ROWS) {
        relation.adopt({ arity, count: removeRepeats({ arity, count, data }), data });
        return;
      }
    }
    relation.reserve(count);
    const { key } = relation;
    for (let row = 0; row < count; row++) {
      for (let position = 0; position < arity; position++) key[position] = data[row * stride + position];
      if (relation.insertKey()) added?.(row, data[row * stride + arity]);
    }
  }
}

/** Row numbers, sorted keys and text that never repeats all have rising ids, which shows that no row comes twice. */
function rises(data: Int32Array, start: number, end: number, stride: number): boolean {
  for (let at = start + stride; at < end; at += stride) if (data[at] <= data[at - stride]) return false;
  return true;
}
