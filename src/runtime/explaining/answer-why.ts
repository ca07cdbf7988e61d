import type { CheckedProgram } from "../../analysis/program.js";
import type { Value } from "../../core/value.js";
import type { Engine } from "../../exec/engine.js";
import { Contradiction } from "../../exec/faults.js";
import { predicatesBehind } from "../../explain/dependencies.js";
import { factsFitting } from "../../explain/fitting.js";
import { Explainer, type Explanation, Origins, parsePattern } from "../../explain/index.js";
import type { Pattern } from "../../explain/pattern.js";
import type { FinishedRun } from "../../explain/ranking/ranking.js";
import type { View } from "../../explain/view.js";
import { NullNames } from "../../output/null-names.js";
import type { Goals } from "../../plan/build.js";
import { Database } from "../../store/database.js";
import type { Host } from "../host.js";
import { checkingConstraints, firstViolation } from "../violations.js";

export interface FactQuestion {
  /** A fact, a pattern with variables, or `#F` for whatever contradicts the program. */
  readonly fact: string;
  /** The moment at which it is asked to hold. */
  readonly at?: Value;
}

export interface Answer {
  /** Undefined for `#F`. */
  readonly pattern: Pattern | undefined;
  /** If the run ended in a contradiction, that is what it explains. */
  readonly explain: (view?: View) => Explanation;
  /** The same for people, which also has the rows that SQL bodies joined. */
  readonly explainToReader: (view: View, maxMemoryBytes: number | undefined) => Promise<Explanation>;
  readonly run: FinishedRun;
  readonly contradiction: Contradiction | undefined;
}

/** Gives an engine that has not run yet. `facts` are the given ones, if they have been read before. */
export type Prepare = (goals: Goals, origins: Origins, facts?: Database) => Promise<Engine>;

const CONTRADICTION = /^\s*#F\s*\.?\s*$/;

/** Evaluates what a fact depends on, in an engine that `prepare` gives, and finds why the fact holds or does not. */
export async function answerWhy(
  { fact, at }: FactQuestion,
  program: CheckedProgram,
  prepare: Prepare,
  host: Host,
): Promise<Answer> {
  const asked = CONTRADICTION.test(fact) ? undefined : await parsePattern(fact, program);
  const during = at === undefined ? undefined : { start: at, end: at, startClosed: true, endClosed: true };
  const pattern = asked && during ? { ...asked, during } : asked;

  host.enterPhase?.("load");
  const origins = new Origins(program);
  const premises = predicatesBehind(program, pattern ? [pattern.predicate] : []);
  const whole = { wanted: premises };
  const isTimeless = pattern && !program.time?.timed.has(pattern.predicate);
  let engine = await prepare(isTimeless ? { wanted: [], premises, asked: pattern } : whole, origins);
  const given = engine.plan.partial.size > 0 ? copyOf(engine.database) : undefined;
  const { nullCount } = engine.database.dictionary;
  host.enterPhase?.("reason");
  let contradiction = await contradictionIn(engine, program);
  // Why a fact does not hold is told from facts that its derivation would not have needed.
  if (given && pattern && !contradiction && factsFitting(pattern, engine.scope).length === 0) {
    given.dictionary.nullCount = nullCount;
    engine = await prepare(whole, origins, given);
    contradiction = await contradictionIn(engine, program);
  }

  host.enterPhase?.("write");
  const run = { program, scope: engine.scope, origins };
  const explainer = new Explainer(run, { nameNull: new NullNames().nameOf });
  const explain: Answer["explain"] = (view) => {
    const violated = contradiction ?? (pattern ? undefined : firstViolation({ program, database: engine.database }));
    if (violated) return explainer.explainContradiction(violated, view);
    return pattern ? explainer.explain(pattern, view) : explainer.explainConsistency(view);
  };
  const explainToReader: Answer["explainToReader"] = async (view, maxMemoryBytes) => {
    const queries = program.strata
      .flatMap(({ externals }) => externals)
      .filter((rule) => rule.feature === "sql" && origins.rowsAddedBy(rule, rule.writes[0]));
    if (queries.length === 0) return explain(view);
    const { joinedRowsFinder } = await import("./joined-rows.js");
    return explain({
      ...view,
      findJoinedRows: await joinedRowsFinder(queries, program, engine.database, maxMemoryBytes),
    });
  };
  return { pattern, explain, explainToReader, run, contradiction };
}

async function contradictionIn(engine: Engine, program: CheckedProgram): Promise<Contradiction | undefined> {
  try {
    await checkingConstraints(
      program,
      () => engine.run(),
      () => engine,
      () => {},
    );
    return undefined;
  } catch (cause) {
    if (cause instanceof Contradiction) return cause;
    throw cause;
  }
}

function copyOf(database: Database): Database {
  const copy = new Database(database.dictionary).share(database, []);
  for (const name of database.names()) {
    for (const rows of database.segments(name)) copy.relation(name, rows.arity).appendAll(rows);
  }
  return copy;
}
