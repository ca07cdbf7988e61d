import { plainStratum } from "../../plan/access.js";
import { maintainableRules } from "../../plan/maintenance.js";
import type { Plan } from "../../plan/plan.js";
import { canMakeNulls, hasEquality, planStages, type Stage, type StagedPlan } from "../../plan/stages.js";
import { Database } from "../../store/database.js";
import { guardGrowth } from "../../store/memory.js";
import type { Relation } from "../../store/relation.js";
import type { Rows } from "../../store/rows.js";
import { Nulls } from "../chase/nulls.js";
import { Engine } from "../engine.js";
import { blameRule } from "../faults.js";
import { Monitor } from "../monitor.js";
import type { EvaluationOptions } from "../options.js";
import { stored } from "../scope.js";
import { type Change, type Changes, changeBetween, copyOf, filterRows, PendingChange, sizeOf } from "./change.js";
import { collectGarbage } from "./collect-garbage.js";
import { IncrementalEvaluator } from "./incremental-evaluator.js";

/** For fewer values and removed rows than this, a collection is not worth compiling the rules again. */
const LEAST_GARBAGE = 50_000;

export interface Update {
  /** How many facts the rules derived. */
  readonly derived: number;
  /** The relations that were emptied and evaluated afresh. */
  readonly recomputed: readonly string[];
}

/** Every fact that follows from given facts which come and go. */
export class Materialisation {
  nulls: Nulls;
  private staged!: StagedPlan;
  /** How many nulls came with the given facts. */
  private readonly givenNulls: number;
  private readonly evaluators: Map<Stage, IncrementalEvaluator> = new Map();
  /** The edits since the last update. Undefined before the first, and after one that failed. */
  private pending: Map<string, PendingChange> | undefined;
  /** Whether the nulls are still good for an update that starts from the given facts. */
  private keepsNulls: boolean = false;

  /** Since garbage was last collected. */
  private rowsRemoved: number = 0;
  private valuesKept: number = 0;

  /** The plan must free nothing, and `database` must have the given facts and no others. */
  constructor(
    plan: Plan,
    readonly database: Database,
  ) {
    this.nulls = new Nulls(database.dictionary);
    this.givenNulls = database.dictionary.nullCount;
    this.adopt(plan, (name) => database.find(name));
  }

  /** Takes another plan of the same program, by which the next update evaluates everything. */
  replan(plan: Plan): void {
    const { givenNames, stages, plan: earlier } = this.staged;
    const given = new Map([...givenNames.keys()].map((name) => [name, this.given(name)]));
    for (const name of earlier.helpers.keys()) this.database.drop(name);
    this.keepsNulls ||= this.pending !== undefined && !stages.some(hasEquality);
    this.pending = undefined;
    this.evaluators.clear();
    this.adopt(plan, (name) => given.get(name));
  }

  private adopt(plan: Plan, givenRows: (predicate: string) => Rows | undefined): void {
    const { database } = this;
    this.staged = planStages(plan);
    for (const [name, arity] of this.staged.plan.arities) database.relation(name, arity);
    for (const [name, givenName] of this.staged.givenNames) {
      const rows = givenRows(name);
      if (rows) database.relation(givenName, rows.arity).appendAll(rows);
    }
  }

  /** The facts of a predicate that were given, and not derived. */
  given(predicate: string): Relation | undefined {
    return this.database.find(this.givenName(predicate));
  }

  /** Changes the given facts, and gives the rows that made a difference. The rest follows in `update`. */
  edit(kind: keyof Change, predicate: string, rows: Rows): Rows {
    const relation = stored(this.database.relation(this.givenName(predicate), rows.arity));
    const effective = filterRows(rows, (row) => {
      relation.key.set(row);
      return kind === "added" ? relation.insertKey() : relation.removeKey() >= 0;
    });
    if (kind === "removed") this.rowsRemoved += effective.count;
    if (this.pending) {
      const change = this.pending.get(relation.name) ?? new PendingChange(relation);
      change.note(kind, effective);
      this.pending.set(relation.name, change);
    }
    return effective;
  }

  /** Frees the values of facts that are gone, once they may outweigh the rest. Ids from before are then void. */
  collectGarbage(): void {
    const { database, pending } = this;
    const garbage = this.rowsRemoved + database.dictionary.size - this.valuesKept;
    if (garbage < LEAST_GARBAGE) return;
    const edits = [...(pending?.values() ?? [])].flatMap(({ added, removed }) => [added, removed]);
    const relations = [...database.names().map((name) => stored(database.find(name) as Relation)), ...edits];
    const cells = (some: readonly Rows[]): number => some.reduce((sum, { count, arity }) => sum + count * arity, 0);
    if (garbage < cells(relations)) return;
    // A rule's nulls outlive their facts, so that a fact which comes back has the same ones. Here they start afresh.
    if (cells([...this.nulls.tables.values()].map(({ args }) => args)) > cells(relations) + LEAST_GARBAGE) {
      this.nulls = new Nulls(database.dictionary);
      this.pending = undefined;
    }
    collectGarbage(relations, this.nulls);
    for (const evaluator of this.evaluators.values()) evaluator.forgetCompiledRules();
    [this.rowsRemoved, this.valuesKept] = [0, database.dictionary.size];
  }

  /** Makes the derived facts those of a fresh run. After a failure they are void until an update succeeds. */
  async update(options: EvaluationOptions): Promise<Update> {
    const { stages, plan } = this.staged;
    const changes = this.pending && new Map([...this.pending].filter(([, change]) => sizeOf(change) > 0));
    this.pending = undefined;
    // A merge of nulls cannot be taken back, so the nulls are made again.
    const remakesNulls = changes
      ? this.database.dictionary.nullCount > 0 && this.reachesEquality(changes)
      : !this.keepsNulls;
    this.keepsNulls = false;
    if (remakesNulls) {
      this.database.dictionary.nullCount = this.givenNulls;
      this.nulls = new Nulls(this.database.dictionary);
    }
    const monitor = new Monitor(options);
    const evaluation = { ...options, monitor, nulls: this.nulls };
    const recomputed: string[] = [];
    const outerGuard = guardGrowth(monitor.beforeGrowth);
    try {
      for (const stage of changes?.size === 0 ? [] : stages) {
        if (changes && !(remakesNulls && canMakeNulls(stage))) {
          if (!stage.inputs.some((name) => changes.has(name))) continue;
          if (this.evaluators.get(stage)?.update(changes, monitor)) continue;
        }
        await this.recompute(stage, evaluation, changes);
        for (const name of stage.writes) recomputed.push(name);
      }
    } catch (thrown) {
      throw blameRule(thrown, monitor.rule === undefined ? undefined : plan.origins.at(monitor.rule)?.span);
    } finally {
      guardGrowth(outerGuard);
    }
    this.pending = new Map();
    return { derived: monitor.facts, recomputed };
  }

  private givenName(predicate: string): string {
    return this.staged.givenNames.get(predicate) ?? predicate;
  }

  private reachesEquality(changes: Changes): boolean {
    const reached = new Set(changes.keys());
    return this.staged.stages.some((stage) => {
      if (!stage.inputs.some((name) => reached.has(name))) return false;
      for (const name of stage.writes) reached.add(name);
      return hasEquality(stage);
    });
  }

  private async recompute(stage: Stage, evaluation: EvaluationOptions, changes: Changes | undefined): Promise<void> {
    const { database } = this;
    const { plan } = this.staged;
    const written = stage.writes.flatMap((name) => database.find(name) ?? []);
    const before = new Map(changes ? written.map((relation) => [relation.name, copyOf(relation)]) : []);
    for (const relation of written) relation.clear();
    for (const [name, bases] of stage.bases) {
      for (const base of bases.flatMap((baseName) => database.find(baseName) ?? [])) {
        database.relation(name, base.arity).insertAll(base);
      }
    }

    // An external rule may remember what it has done for a database, so it gets a new one.
    const view = new Database(database.dictionary).share(database, [...stage.inputs, ...stage.writes]);
    let engine = new Engine({ ...plan, strata: stage.strata }, view, evaluation);
    const rules = maintainableRules(stage, plan.arities, new Set(evaluation.functions?.keys()));
    const evaluator = rules && new IncrementalEvaluator(stage, rules, stored(engine.scope));
    if (evaluator) this.evaluators.set(stage, evaluator);
    if (rules && evaluator?.isMutual) {
      engine = new Engine({ ...plan, strata: [plainStratum(rules)] }, view, {
        ...evaluation,
        afterWriting: evaluator.noteTimes,
      });
      evaluator.noteTimes();
    }
    await engine.run();
    database.share(view, stage.writes);

    for (const after of changes ? stage.writes.flatMap((name) => database.find(name) ?? []) : []) {
      const old = before.get(after.name);
      const change = old ? changeBetween(old, after) : { added: after, removed: { ...after, count: 0 } };
      if (sizeOf(change) > 0) changes?.set(after.name, change);
    }
  }
}
