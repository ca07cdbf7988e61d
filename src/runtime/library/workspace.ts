import type { CheckedProgram, Predicate } from "../../analysis/program.js";
import { loadSources } from "../../connectors/index.js";
import { type DateValue, dateOf } from "../../core/value.js";
import type { Nulls } from "../../exec/chase/nulls.js";
import { Engine } from "../../exec/engine.js";
import { loadFacts } from "../../exec/evaluate.js";
import { Materialisation, type Update } from "../../exec/incremental/materialisation.js";
import type { EvaluationOptions } from "../../exec/options.js";
import type { Origins } from "../../explain/origins.js";
import type { Goals } from "../../plan/build.js";
import { type ColumnNames, Database } from "../../store/database.js";
import type { TemporalEvaluator } from "../../temporal/evaluator.js";
import type { Compiled } from "../compile.js";
import { warnIfDistributed } from "../compile.js";
import { evaluationOptions, type Limits } from "../evaluate.js";
import type { Host } from "../host.js";
import { type Inputs, load, loadContext } from "../load.js";
import { checkingConstraints } from "../violations.js";
import { type Batch, batchesOf, type Edit, rowsOf } from "./batch.js";
import { wrongArity } from "./names.js";
import { SessionGoals } from "./session-goals.js";

/** What a session began with, besides its facts. It lets another thread take the session over. */
export interface Origin {
  readonly startedAt: DateValue;
  /** How many nulls the sources brought. */
  readonly nulls: number;
  readonly sourceColumns: ColumnNames;
}

/** The facts of a session, on the thread that evaluates them. */
export class Workspace {
  private readonly facts: Materialisation;
  /** Intervals are not kept up to date, so a program with time has a run of its own for each state of the facts. */
  private timedRun: Database | undefined;
  private readonly goals: SessionGoals;
  /** The predicates that the present plan does not derive whole. */
  private partial: ReadonlySet<string>;

  private constructor(
    readonly compiled: Compiled,
    readonly origin: Origin,
    given: Database,
  ) {
    const { program } = compiled;
    this.goals = new SessionGoals(program, (name) => given.count(name) > 0);
    const plan = this.goals.plan();
    this.partial = plan.partial;
    this.facts = new Materialisation(program.time ? { ...plan, strata: [] } : plan, given);
  }

  /** Starts with the facts of the program's text and of its sources. */
  static async load(compiled: Compiled, inputs: Inputs, host: Host): Promise<Workspace> {
    const { program } = compiled;
    warnIfDistributed(program, host);
    const database = new Database();
    loadFacts(program.facts, database);
    // An input with nothing to read gets its facts later.
    const isRead = ({ sources }: Predicate): boolean => sources.length > 0 || inputs.factsDir !== undefined;
    const needed = new Set([...program.predicates.values()].filter(isRead).map(({ name }) => name));
    await loadSources(program, database, loadContext(compiled, inputs, host), needed);
    const { dictionary, sourceColumns } = database;
    return new Workspace(
      compiled,
      { startedAt: dateOf(Date.now()), nulls: dictionary.nullCount, sourceColumns },
      database,
    );
  }

  /** Starts with no facts, to be told those of a session whose thread was stopped. */
  static resume(compiled: Compiled, origin: Origin): Workspace {
    const database = new Database();
    database.dictionary.nullCount = origin.nulls;
    database.sourceColumns = origin.sourceColumns;
    return new Workspace(compiled, origin, database);
  }

  /** Once `update` has succeeded, every fact of the predicates that it was told to read. */
  get database(): Database {
    return this.timedRun ?? this.facts.database;
  }

  get nulls(): Nulls {
    return this.facts.nulls;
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
      const known =
        arities.get(predicate) ?? (this.facts.given(predicate) ?? this.database.find(predicate))?.arity ?? arity;
      if (known !== arity) throw wrongArity(predicate, known, arity);
      arities.set(predicate, arity);
    }
    const effective = batches.flatMap((batch) =>
      batchesOf(batch.predicate, this.facts.edit(kind, batch.predicate, rowsOf(batch, dictionary)), dictionary),
    );
    if (effective.length > 0) {
      this.timedRun = undefined;
      this.facts.collectGarbage();
    }
    return effective;
  }

  async update(limits: Limits, host: Host, read: readonly string[] = []): Promise<Update> {
    const { compiled, goals } = this;
    const { program } = compiled;
    const lacking = read.filter((name) => this.partial.has(name));
    if (lacking.length > 0) goals.whole.revise(lacking);
    if (!program.time) {
      const unforeseen = [...program.predicates.keys()].filter(
        (name) => !goals.given.names.has(name) && this.facts.given(name)?.count,
      );
      if (unforeseen.length > 0) goals.given.revise(unforeseen);
      if (lacking.length + unforeseen.length > 0) {
        const plan = goals.plan();
        this.facts.replan(plan);
        this.partial = plan.partial;
      }
      const options = await this.options(limits, host);
      return this.checked(() => this.facts.update(options), this.facts.database);
    }
    if (this.timedRun && lacking.length === 0) return { derived: 0, recomputed: [] };
    this.timedRun = undefined;
    this.database.dictionary.nullCount = this.origin.nulls;
    const engine = await this.freshEngine(program, goals.goals(read), limits, host);
    const { facts } = await this.checked(() => engine.run(), engine.database);
    this.partial = engine.plan.partial;
    this.timedRun = engine.database;
    return { derived: facts, recomputed: program.strata.flatMap((stratum) => stratum.predicates) };
  }

  /** The constraints that only warn are read by the caller that asks for them. */
  private async checked<Result>(evaluate: () => Promise<Result>, database: Database): Promise<Result> {
    const { program } = this.compiled;
    const constraints = program.constraints.filter(({ onlyWarns }) => !onlyWarns);
    try {
      return await checkingConstraints(
        { ...program, constraints },
        evaluate,
        () => ({ database }),
        () => {},
      );
    } catch (cause) {
      // The next update may fail before it has come to these, and must not report them again.
      for (const { matches } of constraints) database.find(matches.predicate)?.clear();
      throw cause;
    }
  }

  /** An engine for a copy of the given facts. `program` is the session's, perhaps with more rules. */
  async freshEngine(
    program: CheckedProgram,
    goals: Goals,
    limits: Limits,
    host: Host,
    origins?: Origins,
  ): Promise<Engine> {
    const facts = new Database(this.database.dictionary);
    facts.sourceColumns = this.origin.sourceColumns;
    for (const name of this.compiled.program.predicates.keys()) {
      const rows = this.facts.given(name);
      if (rows?.count) facts.relation(name, rows.arity).appendAll(rows);
    }
    const loaded = await load({ ...this.compiled, program }, goals, { facts }, host, origins);
    const options = await evaluationOptions(loaded, limits, host);
    return new Engine(loaded.plan, facts, { ...options, startedAt: this.origin.startedAt });
  }

  async options(limits: Limits, host: Host, time?: TemporalEvaluator): Promise<EvaluationOptions> {
    const { compiled } = this;
    const sources = loadContext(compiled, {}, host);
    const options = await evaluationOptions({ compiled, sources, time }, limits, host);
    return {
      ...options,
      startedAt: this.origin.startedAt,
      runExternal: async (rule, database, engine) => {
        // A parametric query needs a database that the connectors have seen.
        await loadSources(compiled.program, database, sources, new Set());
        await options.runExternal?.(rule, database, engine);
      },
    };
  }
}
