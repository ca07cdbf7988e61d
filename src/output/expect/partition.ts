import { append } from "../../core/lists.js";

/** Two graphs in one: nodes below `leftCount` are the left one's, and no edge joins the two. */
export interface GraphPair {
  readonly leftCount: number;
  /** Only nodes of one colour can correspond. Colours are numbered from 0 without gaps. */
  readonly colours: readonly number[];
  /** For each node, a neighbour and the label of the edge to it, then the next neighbour and label. */
  readonly edges: readonly (readonly number[])[];
}

interface Cell {
  readonly left: number[];
  readonly right: number[];
  /** The cell that it was split from. */
  readonly parent: Cell | undefined;
  queued: boolean;
}

/**
 * The nodes of two graphs, in cells of nodes that nothing tells apart yet. Refinement is Hopcroft's: the largest part
 * of a split is not used to split others, so a chain of n nodes costs n log n and not n rounds. Splits can be undone.
 */
export class Partition {
  private readonly cells: Cell[] = [];
  private readonly cellOf: Cell[] = [];
  /** Each node's index in its side of its cell. */
  private readonly slots: Int32Array;
  private readonly counts: Int32Array;
  private readonly queue: Cell[] = [];

  constructor(private readonly graphs: GraphPair) {
    this.slots = new Int32Array(graphs.colours.length);
    this.counts = new Int32Array(graphs.colours.length);
    for (const [node, colour] of graphs.colours.entries()) {
      while (this.cells.length <= colour) this.enqueue(this.addCell(undefined));
      this.enter(node, this.cells[colour]);
    }
  }

  /** The right nodes in a node's cell. The list changes with the partition. */
  candidates(node: number): readonly number[] {
    return this.cellOf[node].right;
  }

  /** How many more nodes a node's cell has on its own side than on the other. */
  surplus(node: number): number {
    const { left, right } = this.cellOf[node];
    return node < this.graphs.leftCount ? left.length - right.length : right.length - left.length;
  }

  /** A mark for `undo`. */
  mark(): number {
    return this.cells.length;
  }

  undo(mark: number): void {
    for (const cell of this.queue.splice(0)) cell.queued = false;
    for (const { left, right, parent } of this.cells.splice(mark).reverse()) {
      if (parent) for (const node of left.concat(right)) this.enter(node, parent);
    }
  }

  /** Assumes that two nodes of one cell correspond, and says whether the graphs can then still be the same. */
  pair(leftNode: number, rightNode: number): boolean {
    return this.split(this.cellOf[leftNode], [[leftNode, rightNode]]) && this.refine();
  }

  /** Splits cells until they are stable. It stops, with false, at the first cell whose sides differ in size. */
  refine(): boolean {
    for (let cell = this.queue.pop(); cell; cell = this.queue.pop()) {
      cell.queued = false;
      for (const neighbours of this.neighboursByLabel(cell).values()) if (!this.splitBy(neighbours)) return false;
    }
    return true;
  }

  private neighboursByLabel(cell: Cell): Map<number, number[]> {
    const byLabel = new Map<number, number[]>();
    for (const node of cell.left.concat(cell.right)) {
      const edges = this.graphs.edges[node];
      for (let at = 0; at < edges.length; at += 2) append(byLabel, edges[at + 1], edges[at]);
    }
    return byLabel;
  }

  /** Separates the nodes of each cell by how often they occur in `neighbours`. */
  private splitBy(neighbours: readonly number[]): boolean {
    const byCell = new Map<Cell, number[]>();
    for (const node of neighbours) if (this.counts[node]++ === 0) append(byCell, this.cellOf[node], node);
    let balanced = true;
    for (const [cell, nodes] of byCell) {
      const byCount = new Map<number, number[]>();
      for (const node of nodes) {
        append(byCount, this.counts[node], node);
        this.counts[node] = 0;
      }
      const groups = [...byCount.values()];
      if (nodes.length === sizeOf(cell)) groups.pop();
      if (groups.length > 0 && !this.split(cell, groups)) balanced = false;
    }
    return balanced;
  }

  private split(cell: Cell, groups: readonly (readonly number[])[]): boolean {
    const parts = groups.map((group) => {
      const part = this.addCell(cell);
      for (const node of group) this.move(node, part);
      return part;
    });
    const spared = cell.queued ? cell : parts.reduce((a, b) => (sizeOf(b) > sizeOf(a) ? b : a), cell);
    for (const part of [cell, ...parts]) if (part !== spared) this.enqueue(part);
    return parts.every((part) => part.left.length === part.right.length);
  }

  private addCell(parent: Cell | undefined): Cell {
    const cell: Cell = { left: [], right: [], parent, queued: false };
    this.cells.push(cell);
    return cell;
  }

  private enqueue(cell: Cell): void {
    cell.queued = true;
    this.queue.push(cell);
  }

  private move(node: number, to: Cell): void {
    const side = this.sideOf(node, this.cellOf[node]);
    const last = side[side.length - 1];
    side[this.slots[node]] = last;
    this.slots[last] = this.slots[node];
    side.pop();
    this.enter(node, to);
  }

  private enter(node: number, cell: Cell): void {
    this.slots[node] = this.sideOf(node, cell).push(node) - 1;
    this.cellOf[node] = cell;
  }

  private sideOf(node: number, cell: Cell): number[] {
    return node < this.graphs.leftCount ? cell.left : cell.right;
  }
}

function sizeOf(cell: Cell): number {
  return cell.left.length + cell.right.length;
}
