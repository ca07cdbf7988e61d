import type { Predicate } from "../../analysis/program.js";
import { loadSources } from "../../connectors/index.js";
import { ExitCode, failure } from "../../core/diagnostic.js";
import { type DateValue, dateOf } from "../../core/value.js";
import { evaluate, loadFacts } from "../../engine/evaluate.js";
import { Materialisation, type Update } from "../../engine/incremental/materialisation.js";
import type { EvaluationOptions } from "../../engine/options.js";
import { type ColumnNames, Database } from "../../engine/storage/database.js";
import { applyPost } from "../../output/post.js";
import { outputTable, type Table } from "../../output/table.js";
import { buildPlan } from "../../plan/build.js";
import { parseProgram } from "../../syntax/parse.js";
import { TemporalEvaluator } from "../../temporal/evaluator.js";
import { History } from "../../temporal/history.js";
import type { Compiled } from "../compile.js";
import type { Host } from "../host.js";
import { evaluationOptions, type Inputs, type Limits, loadContext } from "../reason.js";
import { type Batch, batchesOf, type Edit, rowsOf } from "./batch.js";
import { wrongArity } from "./names.js";
import { ANSWER, checkUse, compileQuestion, type Pattern, refuseErrors } from "./question.js";
import { blocksWithIntervals, isTimedFact, TimedFacts } from "./timed-facts.js";

/** What a session began with, besides its facts. It lets another thread take the session over. */
export interface Origin {
  readonly startedAt: DateValue;
  /** How many nulls the sources brought. */
  readonly nulls: number;
  readonly sourceColumns: ColumnNames;
}

/** The facts of a session, on the thread that evaluates them. */
export class Workspace {
  readonly database: Database;
  private readonly facts: Materialisation | TimedFacts;

  private constructor(
    readonly compiled: Compiled,
    readonly origin: Origin,
    database: Database,
  ) {
    const names = [...compiled.program.predicates.keys()];
    this.database = database;
    const { time } = compiled.program;
    const plan = buildPlan(compiled.program, { wanted: [], given: names, keepAll: true });
    this.facts = time ? new TimedFacts(plan, database, time) : new Materialisation(plan, database);
  }

  /** Starts with the facts of the program's text and of its sources. */
  static async load(compiled: Compiled, inputs: Inputs, host: Host): Promise<Workspace> {
    const { program } = compiled;
    const database = new Database();
    loadFacts(program.facts, database);
    // An input with nothing to read gets its facts later.
    const isRead = ({ sources }: Predicate): boolean => sources.length > 0 || inputs.factsDir !== undefined;
    const needed = new Set([...program.predicates.values()].filter(isRead).map(({ name }) => name));
    await loadSources(program, database, loadContext(compiled, inputs, host), needed);
    const { sourceColumns, dictionary } = database;
    const origin = { startedAt: dateOf(Date.now()), nulls: dictionary.nullCount, sourceColumns };
    return new Workspace(compiled, origin, database);
  }

  /** Starts with no facts, to be told those of a session whose thread was stopped. */
  static resume(compiled: Compiled, origin: Origin): Workspace {
    const database = new Database();
    database.dictionary.nullCount = origin.nulls;
    database.sourceColumns = origin.sourceColumns;
    return new Workspace(compiled, origin, database);
  }

  givenFacts(): Batch[] {
    return [...this.compiled.program.predicates.keys()].flatMap((name) => {
      const rows = this.facts.given(name);
      return rows ? batchesOf(name, rows, this.database.dictionary) : [];
    });
  }

  /** Makes all of an edit or none of it, and gives the facts that made a difference. */
  edit({ kind, batches }: Edit): Batch[] {
    const { dictionary } = this.database;
    const arities = new Map<string, number>();
    for (const { predicate, arity } of batches) {
      const known = arities.get(predicate) ?? this.database.find(predicate)?.arity ?? arity;
      if (known !== arity) throw wrongArity(predicate, known, arity);
      arities.set(predicate, arity);
    }
    return batches.flatMap((batch) => {
      const effective = this.facts.edit(kind, batch.predicate, rowsOf(batch, dictionary));
      return batchesOf(batch.predicate, effective, dictionary);
    });
  }

  /** The facts that a text states. */
  async parseFacts(text: string): Promise<Batch[]> {
    const { statements, diagnostics } = await parseProgram({ path: "<facts>", text });
    refuseErrors(diagnostics);
    const timed = statements.filter(isTimedFact);
    const blocks = statements.flatMap((statement) => {
      if (statement.kind === "facts") return statement;
      if (isTimedFact(statement)) return [];
      throw failure(ExitCode.program, "not-a-fact", "only facts with plain values can be added or removed", {
        span: statement.span,
        hint: "rules, annotations and expressions belong in the program",
      });
    });
    for (const { predicate, arity, span } of blocks) checkUse(predicate, arity, span, this.compiled.program);
    blocks.push(...(await blocksWithIntervals(timed, this.compiled.program)));
    return blocks.flatMap((block) => {
      const stated = new Database(this.database.dictionary);
      loadFacts([block], stated);
      return batchesOf(block.predicate, stated.relation(block.predicate, block.arity), stated.dictionary);
    });
  }

  async update(limits: Limits, host: Host): Promise<Update> {
    const { facts } = this;
    if (facts instanceof TimedFacts) return facts.update((time) => this.options(limits, host, time));
    return facts.update(await this.options(limits, host));
  }

  /** A predicate's facts as an output: cast by its model, filtered and sorted. */
  table(name: string): Table {
    return outputTable(this.compiled.program.predicates.get(name) as Predicate, this.database, "printed");
  }

  holds(batch: Batch): boolean {
    const relation = this.database.find(batch.predicate);
    return relation?.arity === batch.arity && relation.has(rowsOf(batch, this.database.dictionary).data);
  }

  async answer(pattern: Pattern, limits: Limits, host: Host): Promise<Table> {
    const { dictionary } = this.database;
    const { program, name, columnNames } = await compileQuestion(pattern, this.compiled.program);
    const read = [...program.predicates.values()].flatMap((one) =>
      one.name === ANSWER || one.isHelper ? [] : one.name,
    );
    const view = new Database(dictionary).share(this.database, read);
    for (const { name: predicate, arity } of program.predicates.values()) {
      const found = view.find(predicate)?.arity;
      if (found !== undefined && arity !== undefined && found !== arity) throw wrongArity(predicate, found, arity);
    }
    const plan = buildPlan(program, { wanted: [ANSWER], given: read, keepAll: true });
    const time = program.time && new TemporalEvaluator(view, program.time, plan, History.of(this.database));
    // The rules of a question are not the program's, so the progress must not name them.
    const options = { ...(await this.options(limits, host, time)), progress: undefined, nulls: this.facts.nulls };
    await evaluate(plan, view, options);
    if (program.time?.timed.has(ANSWER)) {
      const table = outputTable(program.predicates.get(ANSWER) as Predicate, view, "printed");
      return { ...table, name, columnNames: [...columnNames, ...table.columnNames.slice(columnNames.length)] };
    }
    const rows = applyPost(view.relation(ANSWER, columnNames.length), [], dictionary);
    return { name, columnNames, columnTypes: [], rows };
  }

  private async options(limits: Limits, host: Host, time?: TemporalEvaluator): Promise<EvaluationOptions> {
    const { compiled } = this;
    const sources = loadContext(compiled, {}, host);
    const options = await evaluationOptions({ compiled, sources, time }, limits, host);
    return {
      ...options,
      startedAt: this.origin.startedAt,
      runExternal: async (rule, database, engine) => {
        await loadSources(compiled.program, database, sources, new Set());
        await options.runExternal?.(rule, database, engine);
      },
    };
  }
}
