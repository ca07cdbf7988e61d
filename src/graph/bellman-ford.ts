import type { Lists } from "../exec/graphs/adjacency.js";
import { allocate } from "../store/memory.js";

const UNSEEN = -2;
const NO_PARENT = -1;

export interface Arithmetic<Weight> {
  readonly zero: Weight;
  readonly add: (a: Weight, b: Weight) => Weight;
}

/** Shortest distances for what Dijkstra's algorithm cannot take: negative weights, and integers too wide for doubles. */
export class BellmanFord<Weight extends bigint | number> {
  readonly distances: Weight[];
  readonly reached: Int32Array;
  count: number = 0;
  private readonly parents: Int32Array;
  private readonly isQueued: Uint8Array;
  private readonly walkedFrom: Int32Array;

  constructor(
    private readonly successors: Lists,
    private readonly weights: ArrayLike<Weight>,
    private readonly arithmetic: Arithmetic<Weight>,
    private readonly refuseCycle: (nodes: number[]) => never,
  ) {
    const size = successors.starts.length - 1;
    this.distances = Array.from({ length: size }, () => arithmetic.zero);
    this.reached = allocate(size);
    this.parents = allocate(size).fill(UNSEEN);
    this.isQueued = new Uint8Array(size);
    this.walkedFrom = allocate(size);
  }

  run(source: number): void {
    const { distances, reached, parents, isQueued, weights, arithmetic } = this;
    const { starts, items } = this.successors;
    for (let at = 0; at < this.count; at++) parents[reached[at]] = UNSEEN;
    reached[0] = source;
    this.count = 1;
    parents[source] = NO_PARENT;
    distances[source] = arithmetic.zero;
    let unchecked = 0;
    for (let queue = [source]; queue.length > 0; ) {
      const improved: number[] = [];
      for (const node of queue) {
        isQueued[node] = 0;
        for (let at = starts[node]; at < starts[node + 1]; at++) {
          const next = items[at];
          const distance = arithmetic.add(distances[node], weights[at]);
          if (parents[next] === UNSEEN) reached[this.count++] = next;
          else if (distance >= distances[next]) continue;
          distances[next] = distance;
          parents[next] = node;
          if (isQueued[next] === 0) improved.push(next);
          isQueued[next] = 1;
        }
      }
      queue = improved;
      // Looking only after as much work as a look costs keeps the looks from dominating.
      unchecked += queue.length;
      if (unchecked >= this.count || queue.length === 0) {
        this.checkParents();
        unchecked = 0;
      }
    }
  }

  /** The parents form a cycle only if its weight is negative, and they come to form one if such a cycle is in reach. */
  private checkParents(): void {
    const { parents, walkedFrom } = this;
    const reached = this.reached.subarray(0, this.count);
    for (const node of reached) walkedFrom[node] = UNSEEN;
    for (const start of reached) {
      let node = start;
      for (; node !== NO_PARENT && walkedFrom[node] === UNSEEN; node = parents[node]) walkedFrom[node] = start;
      if (node === NO_PARENT || walkedFrom[node] !== start) continue;
      const cycle = [node];
      for (let other = parents[node]; other !== node; other = parents[other]) cycle.push(other);
      this.refuseCycle([...cycle, node].reverse());
    }
  }
}
