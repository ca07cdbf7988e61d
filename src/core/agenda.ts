/** Lists of numbers by priority. The list with the least is taken out first. */
export class Agenda {
  private readonly lists: Map<number, number[]> = new Map();
  /** A binary heap of the priorities that have a list. */
  private readonly heap: number[] = [];
  private lastPriority: number = Number.NaN;
  private lastList: number[] = [];

  /** `Infinity` if there is none. */
  get firstPriority(): number {
    return this.heap.length > 0 ? this.heap[0] : Infinity;
  }

  listAt(priority: number): number[] {
    if (priority === this.lastPriority) return this.lastList;
    let list = this.lists.get(priority);
    if (!list) {
      list = [];
      this.lists.set(priority, list);
      this.push(priority);
    }
    this.lastPriority = priority;
    this.lastList = list;
    return list;
  }

  takeFirst(): number[] {
    const priority = this.pop();
    const list = this.lists.get(priority) as number[];
    this.lists.delete(priority);
    this.lastPriority = Number.NaN;
    return list;
  }

  private push(priority: number): void {
    const { heap } = this;
    let at = heap.length;
    for (; at > 0 && heap[(at - 1) >> 1] > priority; at = (at - 1) >> 1) heap[at] = heap[(at - 1) >> 1];
    heap[at] = priority;
  }

  private pop(): number {
    const { heap } = this;
    const [first] = heap;
    const last = heap.pop() as number;
    let at = 0;
    for (let child = 1; child < heap.length; at = child, child = 2 * at + 1) {
      if (child + 1 < heap.length && heap[child + 1] < heap[child]) child++;
      if (heap[child] >= last) break;
      heap[at] = heap[child];
    }
    if (heap.length > 0) heap[at] = last;
    return first;
  }
}
