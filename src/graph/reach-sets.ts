import type { Lists } from "../exec/graphs/adjacency.js";
import { allocate, EMPTY, grown } from "../store/memory.js";

/**
 * What each node of an acyclic graph reaches, itself included. Every edge must lead to a lower number, or be a loop.
 * A set is kept as a list while that is shorter than its bitset would be.
 */
export class ReachSets {
  private readonly starts: Int32Array;
  private pool: Int32Array = EMPTY;
  /** The set being built: always as bits, and in `listed` too until a bitset is merged into it. */
  private readonly marks: Int32Array;
  private readonly listed: Int32Array;
  private listedCount = 0;
  private isDense = false;

  constructor(successors: Lists) {
    const size = successors.starts.length - 1;
    this.starts = allocate(size + 1);
    this.marks = allocate((size >> 5) + 1);
    this.listed = allocate(size);
    for (let node = 0; node < size; node++) {
      this.mark(node);
      // Nearest successors first: one that an earlier one reaches adds nothing.
      for (let at = successors.starts[node + 1] - 1; at >= successors.starts[node]; at--) {
        const next = successors.items[at];
        if ((this.marks[next >> 5] & (1 << next)) === 0) this.merge(next);
      }
      this.store(node);
    }
  }

  /** Writes a node's set into `into`, and gives its size. */
  read(node: number, into: Int32Array): number {
    const { pool } = this;
    const [start, end] = [this.starts[node], this.starts[node + 1]];
    const isBitset = this.isBitset(node);
    let count = 0;
    for (let at = start; at < end; at++) {
      if (!isBitset) into[count++] = pool[at];
      else for (let bits = pool[at]; bits !== 0; bits &= bits - 1) into[count++] = (at - start) * 32 + lowestBit(bits);
    }
    return count;
  }

  private isBitset(node: number): boolean {
    return this.starts[node + 1] - this.starts[node] === this.marks.length;
  }

  private mark(node: number): void {
    if ((this.marks[node >> 5] & (1 << node)) !== 0) return;
    this.marks[node >> 5] |= 1 << node;
    this.listed[this.listedCount++] = node;
  }

  private merge(node: number): void {
    const { pool, marks } = this;
    const [start, end] = [this.starts[node], this.starts[node + 1]];
    if (this.isBitset(node)) {
      for (let at = start; at < end; at++) marks[at - start] |= pool[at];
      this.isDense = true;
    } else {
      for (let at = start; at < end; at++) this.mark(pool[at]);
    }
  }

  private store(node: number): void {
    const { marks, listed, listedCount } = this;
    const start = this.starts[node];
    const asBitset = this.isDense || listedCount >= marks.length;
    const length = asBitset ? marks.length : listedCount;
    if (start + length > this.pool.length) this.pool = grown(this.pool, start + length);
    const source = asBitset ? marks : listed;
    for (let at = 0; at < length; at++) this.pool[start + at] = source[at];
    if (asBitset) marks.fill(0);
    else for (let at = 0; at < listedCount; at++) marks[listed[at] >> 5] = 0;
    this.starts[node + 1] = start + length;
    this.listedCount = 0;
    this.isDense = false;
  }
}

function lowestBit(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}
