// The physical plan of a run as text.
import { placeOf } from "../core/source.js";
import { stratumWrites } from "../plan/access.js";
import type { Plan } from "../plan/plan.js";
import type { Pipeline } from "./operators.js";
import { indented, printPipeline } from "./print-operators.js";
import type { Action, Statement } from "./statements.js";

/** What only a run decides. */
export interface RunTrace {
  /** The tests that have passed. */
  readonly passed: ReadonlySet<Action>;
  /** By the action during which they were compiled. */
  readonly pipelines: ReadonlyMap<Action, readonly Pipeline[]>;
}

export function printPhysicalPlan(statements: readonly Statement[], { origins }: Plan, trace: RunTrace): string {
  // An action that stands in two places has its pipelines printed at the first.
  const unprinted = new Map(trace.pipelines);
  const pipelinesOf = (action: Action): string[] => {
    const pipelines = unprinted.get(action) ?? [];
    unprinted.delete(action);
    const texts = pipelines.map((pipeline) => {
      const span = origins[pipeline.origin ?? -1]?.span;
      return [span ? placeOf(span) : "a query", ...indented(printPipeline(pipeline))].join("\n");
    });
    return [...new Set(texts)].flatMap((text) => indented(text.split("\n")));
  };
  const print = (statement: Statement): string[] => {
    if (statement.kind === "loop") return ["loop", ...indented(statement.body.flatMap(print))];
    if (statement.kind === "exit") {
      const patience = statement.patience ? `, ${statement.patience + 1} times in a row` : "";
      return [`exit unless: ${printAction(statement.unless)}${patience}`, ...pipelinesOf(statement.unless)];
    }
    if (statement.kind !== "branch") return [printAction(statement), ...pipelinesOf(statement)];
    const { test, passed, failed } = statement;
    return trace.passed.has(test) ? [test, ...passed].flatMap(print) : failed.flatMap(print);
  };
  const lines = statements.flatMap((statement) =>
    statement.kind === "enter" ? print(statement) : indented(print(statement)),
  );
  return lines.map((line) => `${line}\n`).join("");
}

function printAction(action: Action): string {
  switch (action.kind) {
    case "enter":
      return `stratum ${action.number}: ${stratumWrites(action.stratum).join(", ") || "constraints"}`;
    case "move":
      return `move ${action.from} to ${action.to}`;
    case "external":
      return `evaluate ${action.rules.map(({ span, description }) => `${description} at ${placeOf(span)}`).join("; ")}`;
    case "shard":
      return `fixpoint in shards, by ${[...action.sharding.pivots].map(([name, at]) => `column ${at + 1} of ${name}`).join(", ")}`;
    case "open":
    case "close":
      return action.kind;
    case "fixpoint":
      return action.stratum.timed
        ? "sweep over time"
        : action.freezesTotals
          ? "fixpoint, with the totals fixed"
          : "fixpoint";
    case "publish":
      return "publish totals";
    case "reset":
      return `reset ${action.stratum.rederived.join(", ")}`;
    case "recount":
      return "a recount changes a total";
    case "waiting":
      return `a trigger waits at ${action.gates.join(", ")}`;
    case "newShape":
      return `a new shape is in ${action.relations.join(", ")}`;
    case "release":
      return "release the waiting triggers";
    case "free":
      return `free ${[...action.relations, ...action.indexesOf.map((name) => `the indexes of ${name}`)].join(", ")}`;
  }
}
