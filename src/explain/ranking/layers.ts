import { Relation } from "../../store/relation.js";
import { LEAST_ROWS_SCANNED, rowsWith, SCANS_BEFORE_INDEXING } from "./narrowed.js";

/** A relation whose rows stand in order of depth, so that a fact's row number tells its depth and nothing is stored. */
export class Layers {
  /** Ascending. A helper may get several layers of one depth. */
  readonly depths: number[] = [];
  /** For each of `depths`, the number of rows that are at most so deep. */
  private readonly ends: number[] = [];
  private scansLeft: number = SCANS_BEFORE_INDEXING;

  constructor(readonly rows: Relation) {}

  static empty(name: string, arity: number): Layers {
    return new Layers(new Relation(name, arity));
  }

  get greatestDepth(): number {
    return this.depths.at(-1) ?? 0;
  }

  /** Gives this depth to the rows added since the last call, and says whether there were any. */
  close(depth: number): boolean {
    const { count } = this.rows;
    if (count === (this.ends.at(-1) ?? 0)) return false;
    this.depths.push(depth);
    this.ends.push(count);
    return true;
  }

  depthOf(row: number): number {
    return this.depths[firstAbove(this.ends, row)];
  }

  countUpTo(depth: number): number {
    const layers = firstAbove(this.depths, depth);
    return layers === 0 ? 0 : this.ends[layers - 1];
  }

  /** The row with these ids, or -1. */
  find(ids: ArrayLike<number>): number {
    const { key } = this.rows;
    for (let column = 0; column < key.length; column++) key[column] = ids[column];
    return this.findKey();
  }

  /** The row that equals the key of `rows`, or -1. The first few are found without hashing them all. */
  findKey(): number {
    const { rows } = this;
    if (this.scansLeft === 0 || rows.count < LEAST_ROWS_SCANNED) return rows.find();
    this.scansLeft--;
    const cells = Array.from(rows.key, (id, column) => ({ column, id }));
    return rowsWith(rows, cells)[0] ?? -1;
  }

  idsOf(row: number): number[] {
    const { arity, data } = this.rows;
    const ids = new Array<number>(arity);
    for (let column = 0; column < arity; column++) ids[column] = data[row * arity + column];
    return ids;
  }

  /** A copy with some of the rows, each at its depth. */
  filter(keeps: (row: number) => boolean): Layers {
    const kept = Layers.empty(this.rows.name, this.rows.arity);
    let row = 0;
    this.ends.forEach((end, layer) => {
      for (; row < end; row++) {
        if (!keeps(row)) continue;
        kept.rows.loadKey(this.rows, row);
        kept.rows.append();
      }
      kept.close(this.depths[layer]);
    });
    return kept;
  }
}

/** The position of the first of some ascending numbers that is greater than `bound`. */
function firstAbove(numbers: readonly number[], bound: number): number {
  let low = 0;
  let high = numbers.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (numbers[middle] > bound) high = middle;
    else low = middle + 1;
  }
  return low;
}
