import { formatValue } from "../../core/literal.js";
import { TextMap } from "../../core/text-map.js";
import { holdsNull, isComposite, isNull, type Value } from "../../core/value.js";
import { unmatchedNodes } from "./isomorphism.js";

export interface Fact {
  readonly predicate: string;
  readonly values: readonly Value[];
}

export interface NullDifference {
  readonly left: readonly Fact[];
  readonly right: readonly Fact[];
  /** Whether the two sides differ only in which of their nulls are equal. */
  readonly patternOnly: boolean;
}

/** The facts that show how two sets of facts differ, whatever their nulls are called. None if they do not. */
export function compareUpToRenaming(left: readonly Fact[], right: readonly Fact[]): NullDifference {
  const graph = new FactGraph();
  const leftShapes = graph.addSide(left);
  const leftCount = graph.colours.length;
  const rightShapes = graph.addSide(right);
  const onlyLeft = surplus(left, leftShapes, rightShapes);
  const onlyRight = surplus(right, rightShapes, leftShapes);
  if (onlyLeft.length + onlyRight.length > 0) return { left: onlyLeft, right: onlyRight, patternOnly: false };

  const shapes = new Set<number>();
  for (const node of unmatchedNodes({ leftCount, colours: graph.colours, edges: graph.edges })) {
    for (const fact of graph.factsAround(node)) shapes.add(graph.colours[fact]);
  }
  return {
    left: left.filter((_, at) => shapes.has(leftShapes[at])),
    right: right.filter((_, at) => shapes.has(rightShapes[at])),
    patternOnly: shapes.size > 0,
  };
}

/** The facts that are left when each has been paired with one of the same shape on the other side. */
function surplus(facts: readonly Fact[], shapes: readonly number[], otherShapes: readonly number[]): Fact[] {
  const unpaired = new Map<number, number>();
  for (const shape of otherShapes) unpaired.set(shape, (unpaired.get(shape) ?? 0) + 1);
  return facts.filter((_, at) => {
    const available = unpaired.get(shapes[at]) ?? 0;
    unpaired.set(shapes[at], available - 1);
    return available <= 0;
  });
}

const NULL_SHAPE = "_";

/**
 * Facts as a graph: a node for each fact and each null, and an edge for each place where a fact has a null. A node's
 * colour is its shape, which is its text without the nulls. A set has no places, so its items are nodes of their own.
 */
class FactGraph {
  readonly colours: number[] = [];
  readonly edges: number[][] = [];
  /** The fact that a node is, or is part of. A null has none. */
  private readonly owners: (number | undefined)[] = [];
  private readonly colourOfShape = new TextMap<number>();
  private nullNodes = new Map<number, number>();

  /** Adds facts that share no null with earlier ones, and gives their colours. */
  addSide(facts: readonly Fact[]): number[] {
    this.nullNodes = new Map();
    return facts.map(({ predicate, values }) => this.colours[this.addTuple(predicate, values, undefined)]);
  }

  factsAround(node: number): number[] {
    const nodes = this.owners[node] === undefined ? this.edges[node].filter((_, at) => at % 2 === 0) : [node];
    return nodes.flatMap((neighbour) => this.owners[neighbour] ?? []);
  }

  private addTuple(name: string, values: readonly Value[], fact: number | undefined): number {
    const node = this.addNode(fact ?? this.colours.length);
    let places = 0;
    const shapeOf = (value: Value): string => {
      if (!(isNull(value) || (isComposite(value) && holdsNull(value)))) return formatValue(value);
      if (value.kind === "list") return `[${value.items.map(shapeOf)}]`;
      if (value.kind === "struct") return `struct${JSON.stringify(value.keys)}[${value.items.map(shapeOf)}]`;
      const place = places++;
      if (value.kind === "null") {
        this.link(node, this.nullNode(value.label), place);
        return NULL_SHAPE;
      }
      for (const item of value.items.filter(holdsNull)) this.link(node, this.addTuple("", [item], fact ?? node), place);
      return `{${value.items.map((item) => (holdsNull(item) ? NULL_SHAPE : formatValue(item))).sort()}}`;
    };
    this.paint(node, `${name}(${values.map(shapeOf)})`);
    return node;
  }

  private nullNode(label: number): number {
    let node = this.nullNodes.get(label);
    if (node === undefined) {
      node = this.addNode(undefined);
      this.paint(node, NULL_SHAPE);
      this.nullNodes.set(label, node);
    }
    return node;
  }

  private addNode(owner: number | undefined): number {
    this.owners.push(owner);
    this.edges.push([]);
    return this.colours.push(0) - 1;
  }

  private paint(node: number, shape: string): void {
    const colour = this.colourOfShape.get(shape) ?? this.colourOfShape.size;
    this.colourOfShape.set(shape, colour);
    this.colours[node] = colour;
  }

  private link(whole: number, part: number, place: number): void {
    this.edges[whole].push(part, place * 2);
    this.edges[part].push(whole, place * 2 + 1);
  }
}
