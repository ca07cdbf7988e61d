import type { Span } from "../core/source.js";
import type { GraphOptions } from "../functions/graph-options.js";
import type { GraphFunctionName } from "../functions/graph-signatures.js";
import type { Dictionary } from "../store/dictionary.js";
import type { Relation } from "../store/relation.js";
import type { Rows } from "../store/rows.js";
import type { Graph } from "./graph.js";

/** A call that `checkGraphCall` has passed. */
export interface GraphCall {
  readonly name: GraphFunctionName;
  readonly options: GraphOptions;
  readonly headArity: number;
  readonly span?: Span;
}

export interface Input extends GraphCall {
  readonly edges: Rows;
  readonly graph: Graph;
  readonly dictionary: Dictionary;
}

/** All that an algorithm works with. It gives each row once, so `output`, empty at first, checks for no duplicates. */
export interface Task extends Input {
  readonly output: Relation;
}

export function emit(output: Relation, first: number, second: number, third?: number): void {
  output.key[0] = first;
  output.key[1] = second;
  if (third !== undefined) output.key[2] = third;
  output.append();
}
