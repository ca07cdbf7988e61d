import { analyse } from "../../analysis/analyse.js";
import type { CheckedProgram } from "../../analysis/program.js";
import type { TimeSettings } from "../../analysis/temporal/model.js";
import { ExitCode, failure } from "../../core/diagnostic.js";
import { Nulls } from "../../engine/chase/nulls.js";
import { evaluate } from "../../engine/evaluate.js";
import { type Change, filterRows } from "../../engine/incremental/change.js";
import type { Update } from "../../engine/incremental/materialisation.js";
import type { EvaluationOptions } from "../../engine/options.js";
import { Database } from "../../engine/storage/database.js";
import type { Relation } from "../../engine/storage/relation.js";
import type { Rows } from "../../engine/storage/rows.js";
import { stratumWrites } from "../../plan/access.js";
import type { Plan } from "../../plan/plan.js";
import type * as ast from "../../syntax/ast.js";
import { literalValues } from "../../syntax/scalars.js";
import { TemporalEvaluator } from "../../temporal/evaluator.js";
import { checkUse, refuseErrors } from "./question.js";

/** Stands in for a `Materialisation` in a program with time, and evaluates it afresh after each change. */
export class TimedFacts {
  nulls: Nulls;
  private readonly stated: Database;
  private readonly givenNulls: number;
  private isCurrent: boolean = false;

  constructor(
    private readonly plan: Plan,
    readonly database: Database,
    private readonly settings: TimeSettings,
  ) {
    this.stated = new Database(database.dictionary).share(database, database.names());
    this.nulls = new Nulls(database.dictionary);
    this.givenNulls = database.dictionary.nullCount;
  }

  given(predicate: string): Relation | undefined {
    return this.stated.find(predicate);
  }

  edit(kind: keyof Change, predicate: string, rows: Rows): Rows {
    const relation = this.stated.relation(predicate, rows.arity);
    const effective = filterRows(rows, (row) => {
      relation.key.set(row);
      return kind === "added" ? relation.insertKey() : relation.removeKey() >= 0;
    });
    this.isCurrent &&= effective.count === 0;
    return effective;
  }

  /** `optionsFor` gives the options of an evaluation with this evaluator. */
  async update(optionsFor: (time: TemporalEvaluator) => Promise<EvaluationOptions>): Promise<Update> {
    const { database, stated, plan } = this;
    if (this.isCurrent) return { derived: 0, recomputed: [] };
    for (const name of database.names()) database.drop(name);
    for (const [name, arity] of plan.arities) database.relation(name, arity);
    for (const name of stated.names()) {
      const rows = stated.find(name) as Relation;
      database.relation(name, rows.arity).appendAll(rows);
    }
    database.dictionary.nullCount = this.givenNulls;
    this.nulls = new Nulls(database.dictionary);
    const options = await optionsFor(new TemporalEvaluator(database, this.settings, plan));
    const { facts } = await evaluate(plan, database, { ...options, nulls: this.nulls });
    this.isCurrent = true;
    return { derived: facts, recomputed: plan.strata.flatMap(stratumWrites) };
  }
}

export function isTimedFact(
  statement: ast.Statement,
): statement is ast.Fact & { readonly atom: { interval: ast.Interval } } {
  return (
    statement.kind === "fact" &&
    statement.atom.interval !== undefined &&
    literalValues(statement.atom.args) !== undefined
  );
}

/** Facts with intervals, as rows of the helpers that hold those of the program's text. */
export async function blocksWithIntervals(
  facts: readonly ast.Fact[],
  about: CheckedProgram,
): Promise<readonly ast.FactBlock[]> {
  if (facts.length === 0) return [];
  for (const { atom } of facts) checkUse(atom.predicate, atom.args.length, atom.span, about);
  const { program, diagnostics } = await analyse({
    files: [facts[0].span.file],
    statements: facts,
    parameters: new Map(),
  });
  refuseErrors(diagnostics);
  const unknown = program.facts.find(({ predicate }) => !about.predicates.has(predicate));
  const computed = program.rules.find(({ operator }) => !operator);
  if (!unknown && !computed) return program.facts;
  const message = "this needs written-out times, and a predicate that has a fact with an interval in the program";
  throw failure(ExitCode.program, "not-a-fact", message, { span: (computed ?? unknown)?.span });
}
