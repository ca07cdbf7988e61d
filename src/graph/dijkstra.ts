import type { Lists } from "../exec/graphs/adjacency.js";
import { allocate } from "../store/memory.js";

const UNSEEN = -1;

/** Shortest distances where no weight is negative. Each run costs what it reaches. */
export class Dijkstra {
  readonly distances: Float64Array;
  readonly reached: Int32Array;
  count: number = 0;
  /** A binary heap of nodes by distance, and where each node is in it or was last. */
  private readonly heap: Int32Array;
  private readonly places: Int32Array;

  constructor(
    private readonly successors: Lists,
    private readonly weights: Float64Array,
  ) {
    const size = successors.starts.length - 1;
    this.distances = new Float64Array(size);
    this.reached = allocate(size);
    this.heap = allocate(size);
    this.places = allocate(size).fill(UNSEEN);
  }

  run(source: number): void {
    const { distances, reached, heap, places, weights } = this;
    const { starts, items } = this.successors;
    for (let at = 0; at < this.count; at++) places[reached[at]] = UNSEEN;
    this.count = 0;
    distances[source] = 0;
    this.rise(source, 0);
    for (let waiting = 1; waiting > 0; ) {
      const node = heap[0];
      reached[this.count++] = node;
      if (--waiting > 0) this.sink(heap[waiting], waiting);
      for (let at = starts[node]; at < starts[node + 1]; at++) {
        const next = items[at];
        const distance = distances[node] + weights[at];
        if (places[next] !== UNSEEN && distance >= distances[next]) continue;
        distances[next] = distance;
        this.rise(next, places[next] === UNSEEN ? waiting++ : places[next]);
      }
    }
  }

  private rise(node: number, from: number): void {
    const { distances, heap } = this;
    let place = from;
    while (place > 0 && distances[heap[(place - 1) >> 1]] > distances[node]) {
      this.put(heap[(place - 1) >> 1], place);
      place = (place - 1) >> 1;
    }
    this.put(node, place);
  }

  private sink(node: number, size: number): void {
    const { distances, heap } = this;
    let place = 0;
    for (let child = 1; child < size; child = 2 * place + 1) {
      if (child + 1 < size && distances[heap[child + 1]] < distances[heap[child]]) child++;
      if (distances[heap[child]] >= distances[node]) break;
      this.put(heap[child], place);
      place = child;
    }
    this.put(node, place);
  }

  private put(node: number, place: number): void {
    this.heap[place] = node;
    this.places[node] = place;
  }
}
