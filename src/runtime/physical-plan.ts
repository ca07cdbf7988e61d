// `vadalog plan --physical`. Loops are chosen from the data, so it runs the program, and writes none of its outputs.
import { Engine } from "../exec/engine.js";
import type { Observer } from "../exec/scope.js";
import type { Pipeline } from "../ir/operators.js";
import { printPhysicalPlan } from "../ir/print.js";
import type { Action } from "../ir/statements.js";
import { verifyPipeline, verifyStatements } from "../ir/verify.js";
import type { Compiled } from "./compile.js";
import { evaluationOptions, type Limits } from "./evaluate.js";
import type { Host } from "./host.js";
import { type Inputs, load } from "./load.js";

export async function physicalPlan(
  compiled: Compiled,
  wanted: readonly string[],
  request: Inputs & Limits,
  host: Host,
): Promise<string> {
  const loaded = await load(compiled, { wanted }, request, host);
  const trace = { passed: new Set<Action>(), pipelines: new Map<Action, Pipeline[]>() };
  const compiledSince: Pipeline[] = [];
  const observer: Observer = {
    compiled: (pipeline) => compiledSince.push(pipeline),
    performed: (action, outcome) => {
      if (outcome) trace.passed.add(action);
      trace.pipelines.set(action, [...(trace.pipelines.get(action) ?? []), ...compiledSince.splice(0)]);
    },
  };
  const engine = new Engine(loaded.plan, loaded.database, {
    ...(await evaluationOptions(loaded, request, host)),
    observer,
  });
  await engine.run();
  const faults = [
    ...verifyStatements(engine.statements),
    ...[...trace.pipelines.values()].flat().flatMap(verifyPipeline),
  ];
  if (faults.length > 0) throw new Error(`the physical plan is malformed: ${faults[0]}`);
  return printPhysicalPlan(engine.statements, loaded.plan, trace);
}
