/** Lists of numbers by cut, taken out in the order of their cuts. */
export class Agenda {
  private readonly lists: Map<number, number[]> = new Map();
  /** A binary heap of the cuts that have a list. */
  private readonly heap: number[] = [];
  private lastCut: number = Number.NaN;
  private lastList: number[] = [];

  /** `Infinity` if there is none. */
  get firstCut(): number {
    return this.heap.length > 0 ? this.heap[0] : Infinity;
  }

  listAt(cut: number): number[] {
    if (cut === this.lastCut) return this.lastList;
    let list = this.lists.get(cut);
    if (!list) {
      list = [];
      this.lists.set(cut, list);
      this.push(cut);
    }
    this.lastCut = cut;
    this.lastList = list;
    return list;
  }

  takeFirst(): number[] {
    const cut = this.pop();
    const list = this.lists.get(cut) as number[];
    this.lists.delete(cut);
    this.lastCut = Number.NaN;
    return list;
  }

  private push(cut: number): void {
    const { heap } = this;
    let at = heap.length;
    for (; at > 0 && heap[(at - 1) >> 1] > cut; at = (at - 1) >> 1) heap[at] = heap[(at - 1) >> 1];
    heap[at] = cut;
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
