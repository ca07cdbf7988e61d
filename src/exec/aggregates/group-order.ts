// A topological order of the groups of a recursion, from the matches that pass a value from one group to another.
import type { Atom } from "../../analysis/rules.js";
import { ExitCode, VadalogError } from "../../core/diagnostic.js";
import { distinct, variablesIn } from "../../plan/terms.js";
import type { ValueFlow } from "../../plan/value-flows.js";
import { allocate, EMPTY, grown } from "../../store/memory.js";
import type { Rows } from "../../store/rows.js";
import { TupleTable } from "../../store/tuple-table.js";
import { type Edges, positionsByKey, successorsOf } from "../graphs/adjacency.js";
import { strongComponents } from "../graphs/strong-components.js";
import { Query } from "../join/query.js";
import type { Scope } from "../scope.js";

/** More edges than this would take too much memory beside the facts, so the order is found from these alone. */
const MAX_EDGES = 2 ** 24;

/** Where the groups of one aggregation stand, by their numbers. */
export interface GroupOrder {
  /** A value only ever flows to a higher level, or around a cycle within its own. */
  readonly levels: Int32Array;
  /** The same within a cycle, but for the edges that close it. */
  readonly depths: Int32Array;
}

/** `groups` has the keys of each aggregation's groups, by its relation. */
export function orderGroups(
  flows: readonly ValueFlow[],
  groups: readonly (readonly [string, Rows])[],
  scope: Scope,
): GroupOrder[] {
  const graph = new FlowGraph(flows, scope);
  const nodes = groups.map(([relation, keys]) => graph.nodesOf(relation, keys));
  const { levels, depths } = orderOf(graph.edges());
  return nodes.map((own) => ({ levels: own.map((node) => levels[node]), depths: own.map((node) => depths[node]) }));
}

function orderOf(edges: Edges): GroupOrder {
  const { starts, items } = successorsOf(edges);
  const { count, componentOf, postorder } = strongComponents({ starts, items });
  const componentLevels = allocate(count);
  for (const node of positionsByKey(componentOf, count).items.reverse()) {
    const component = componentOf[node];
    for (let at = starts[node]; at < starts[node + 1]; at++) {
      const next = componentOf[items[at]];
      if (next !== component) componentLevels[next] = Math.max(componentLevels[next], componentLevels[component] + 1);
    }
  }
  const [depths, isPassed] = [allocate(edges.size), allocate(edges.size)];
  for (const node of postorder.reverse()) {
    isPassed[node] = 1;
    for (let at = starts[node]; at < starts[node + 1]; at++) {
      const next = items[at];
      if (!isPassed[next] && componentOf[next] === componentOf[node])
        depths[next] = Math.max(depths[next], depths[node] + 1);
    }
  }
  return { levels: componentOf.map((component) => componentLevels[component]), depths };
}

/** A node is a relation's number and a key, filled up with zeros. */
class FlowGraph {
  private readonly relations: string[];
  private readonly nodes: TupleTable;
  private from: Int32Array = EMPTY;
  private to: Int32Array = EMPTY;
  private count: number = 0;

  constructor(
    private readonly flows: readonly ValueFlow[],
    private readonly scope: Scope,
  ) {
    const atoms = flows.flatMap(({ sources, targets }) => [...sources, ...targets]);
    this.relations = distinct(atoms.map(({ predicate }) => predicate));
    this.nodes = new TupleTable(1 + atoms.reduce((widest, { terms }) => Math.max(widest, terms.length), 0));
  }

  /** The rows of a relation that no flow touches are all one node. */
  nodesOf(relation: string, { arity, count, data }: Rows): Int32Array {
    const { key } = this.nodes;
    key.fill(0)[0] = this.relations.indexOf(relation);
    const width = key[0] < 0 ? 0 : arity;
    return allocate(count).map((_, row) => {
      for (let column = 0; column < width; column++) key[column + 1] = data[row * arity + column];
      return this.nodes.intern();
    });
  }

  edges(): Edges {
    for (const flow of this.flows) {
      try {
        this.addEdges(flow);
      } catch (cause) {
        // An expression failed for a match that the rule itself may never reach. Any order gives the same totals.
        if (!(cause instanceof VadalogError && cause.exitCode === ExitCode.reasoning)) throw cause;
      }
    }
    return { size: this.nodes.count, from: this.from.subarray(0, this.count), to: this.to.subarray(0, this.count) };
  }

  private addEdges({ body, sources, targets }: ValueFlow): void {
    const variables = distinct(variablesIn([...sources, ...targets].flatMap(({ terms }) => terms)));
    const [starts, ends] = [sources, targets].map((atoms) => atoms.map((atom) => this.finderOf(atom, variables)));
    new Query(this.scope, body, [], variables).run(EMPTY, (ids) => {
      for (const end of ends) {
        const target = end(ids);
        for (const start of starts) this.addEdge(start(ids), target);
      }
      return this.count >= MAX_EDGES;
    });
  }

  /** Gives the atom's node for a match. */
  private finderOf({ predicate, terms }: Atom, variables: readonly string[]): (ids: Int32Array) => number {
    const { nodes, scope } = this;
    const slots = terms.map((term) => (term.kind === "variable" ? variables.indexOf(term.name) : -1));
    const fixed = new Int32Array(nodes.arity);
    fixed.set([
      this.relations.indexOf(predicate),
      ...terms.map((term) => (term.kind === "constant" ? scope.dictionary.encode(term.value) : 0)),
    ]);
    return (ids) => {
      for (let at = 0; at < fixed.length; at++) nodes.key[at] = fixed[at];
      for (let at = 0; at < slots.length; at++) if (slots[at] >= 0) nodes.key[at + 1] = ids[slots[at]];
      return nodes.intern();
    };
  }

  private addEdge(from: number, to: number): void {
    if (this.count === this.from.length) {
      this.from = grown(this.from, this.count + 1);
      this.to = grown(this.to, this.count + 1);
    }
    this.from[this.count] = from;
    this.to[this.count++] = to;
  }
}
