import type { CheckedProgram } from "../../analysis/program.js";
import type { Value } from "../../core/value.js";
import type { Engine } from "../../exec/engine.js";
import { Contradiction } from "../../exec/faults.js";
import { predicatesBehind } from "../../explain/dependencies.js";
import { Explainer, type Explanation, Origins, parsePattern } from "../../explain/index.js";
import type { Pattern } from "../../explain/pattern.js";
import type { FinishedRun } from "../../explain/ranking/ranking.js";
import type { View } from "../../explain/view.js";
import { NullNames } from "../../output/null-names.js";
import type { Host } from "../host.js";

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

const CONTRADICTION = /^\s*#F\s*\.?\s*$/;

/** Evaluates what a fact depends on, in an engine that `prepare` gives, and finds why the fact holds or does not. */
export async function answerWhy(
  { fact, at }: FactQuestion,
  program: CheckedProgram,
  prepare: (wanted: readonly string[], origins: Origins) => Promise<Engine>,
  host: Host,
): Promise<Answer> {
  const asked = CONTRADICTION.test(fact) ? undefined : await parsePattern(fact, program);
  const during = at === undefined ? undefined : { start: at, end: at, startClosed: true, endClosed: true };
  const pattern = asked && during ? { ...asked, during } : asked;

  host.enterPhase?.("load");
  const origins = new Origins(program);
  const engine = await prepare(predicatesBehind(program, pattern ? [pattern.predicate] : []), origins);
  host.enterPhase?.("reason");
  const contradiction = await engine.run().then(
    () => undefined,
    (cause: unknown) => {
      if (cause instanceof Contradiction) return cause;
      throw cause;
    },
  );

  host.enterPhase?.("write");
  const run = { program, scope: engine.scope, origins };
  const explainer = new Explainer(run, { nameNull: new NullNames().nameOf });
  const explain: Answer["explain"] = (view) => {
    if (contradiction) return explainer.explainContradiction(contradiction, view);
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
