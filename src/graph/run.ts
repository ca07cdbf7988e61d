import { ExitCode, failure } from "../core/diagnostic.js";
import { type GraphFunctionName, tooFewColumns } from "../functions/graph-signatures.js";
import type { Dictionary } from "../store/dictionary.js";
import { Relation } from "../store/relation.js";
import type { Rows } from "../store/rows.js";
import { betweenness, degreeCentrality, pageRank } from "./centrality.js";
import { closure } from "./closure.js";
import { components } from "./components.js";
import { allDistances, distancesFromSource } from "./distances.js";
import { graphOf } from "./graph.js";
import { paths } from "./paths.js";
import { levels } from "./search.js";
import type { GraphCall, Task } from "./task.js";
import { triangles } from "./triangles.js";

const ALGORITHMS: Readonly<Record<GraphFunctionName, (task: Task) => void>> = {
  TC: closure,
  PATHS: paths,
  ASP: allDistances,
  SSSP: distancesFromSource,
  BFS: levels,
  CC: components,
  WCC: components,
  TRI: triangles,
  DC: degreeCentrality,
  BC: betweenness,
  PR: pageRank,
};

/** Adds a graph function's rows to `target`, which has the head's arity. `edges` may repeat a row. */
export function runGraphFunction(call: GraphCall, edges: Rows, dictionary: Dictionary, target: Relation): void {
  if (edges.arity < 2 && edges.count > 0) {
    const { code, message, hint } = tooFewColumns(call.name, edges.arity);
    throw failure(ExitCode.program, code, message, { span: call.span, hint });
  }
  const output = target.count === 0 ? target : new Relation(target.name, call.headArity);
  ALGORITHMS[call.name]({ ...call, edges, graph: graphOf(edges), dictionary, output });
  if (output !== target) target.insertAll(output);
}
