import type { Predicate } from "../../analysis/program.js";
import type { Value } from "../../core/value.js";
import { evaluate } from "../../exec/evaluate.js";
import type { Explanation as Derivations } from "../../explain/explanation.js";
import { outputTable } from "../../output/output-table.js";
import type { Table } from "../../output/table.js";
import { buildPlan } from "../../plan/build.js";
import { Database } from "../../store/database.js";
import { TemporalEvaluator } from "../../temporal/evaluator.js";
import { History } from "../../temporal/history.js";
import { rank } from "../../temporal/times.js";
import type { Limits } from "../evaluate.js";
import type { FactQuestion } from "../explaining/answer-why.js";
import type { Host } from "../host.js";
import { type Batch, rowsOf } from "./batch.js";
import { isOwn } from "./describe.js";
import { wrongArity } from "./names.js";
import { ANSWER, compileQuestion, type Pattern } from "./question.js";
import type { Workspace } from "./workspace.js";

export interface Explanation extends Derivations {
  /** The derivations as trees, as `vadalog explain` prints them. */
  readonly text: string;
}

/** Whether a fact holds at `at`, or without that at some time. */
export function holds(database: Database, fact: Batch, at: Value | undefined): boolean {
  const relation = database.find(fact.predicate);
  if (relation?.arity !== fact.arity) return false;
  const row = rowsOf(fact, database.dictionary).data;
  const history = History.of(database);
  if (!history) return relation.has(row);
  relation.key.set(row);
  const times = history.timed(relation).find();
  return at === undefined ? times.length > 0 : rank(times, history.timeline.cutAt(at)) % 2 === 1;
}

export async function answer(workspace: Workspace, pattern: Pattern, limits: Limits, host: Host): Promise<Table> {
  const { program, isWhole, name, columnNames } = await compileQuestion(pattern, workspace.compiled);
  // The rules of a question are numbered in their own way, so the progress must not name them.
  const quietHost = { ...host, progress: undefined };
  let database: Database;
  if (isWhole) {
    const engine = await workspace.freshEngine(program, { wanted: [ANSWER] }, limits, quietHost);
    await engine.run();
    database = engine.database;
  } else {
    const read = [...program.predicates.keys()].filter((name) => name !== ANSWER && isOwn(name, program));
    await workspace.update(limits, host, read);
    database = new Database(workspace.database.dictionary).share(workspace.database, read);
    for (const { name: predicate, arity } of program.predicates.values()) {
      const found = database.find(predicate)?.arity;
      if (found !== undefined && arity !== undefined && found !== arity) throw wrongArity(predicate, found, arity);
    }
    const plan = buildPlan(program, { wanted: [ANSWER], given: read, keepAll: true });
    const time = program.time && new TemporalEvaluator(database, program.time, plan, History.of(workspace.database));
    await evaluate(plan, database, { ...(await workspace.options(limits, quietHost, time)), nulls: workspace.nulls });
  }
  const table = outputTable(program.predicates.get(ANSWER) as Predicate, database, "printed", pattern.at);
  return { ...table, name, columnNames: table.columnNames.map((own, column) => columnNames[column] ?? own) };
}

/** Evaluates afresh what the fact depends on, since an explanation reads the order in which facts were derived. */
export async function explain(
  workspace: Workspace,
  question: FactQuestion,
  limits: Limits,
  host: Host,
): Promise<Explanation> {
  const [{ answerWhy }, { ABRIDGED, treeText }] = await Promise.all([
    import("../explaining/answer-why.js"),
    import("../../explain/index.js"),
  ]);
  const { program } = workspace.compiled;
  const why = await answerWhy(
    question,
    program,
    (goals, origins) => workspace.freshEngine(program, goals, limits, host, origins),
    host,
  );
  if (why.contradiction && why.pattern) throw why.contradiction;
  return { ...why.explain(), text: treeText(await why.explainToReader(ABRIDGED, limits.maxMemoryBytes)) };
}
