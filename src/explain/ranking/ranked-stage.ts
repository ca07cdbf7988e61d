import type { CheckedProgram } from "../../analysis/program.js";
import type { ExternalRule } from "../../analysis/rules.js";
import { append } from "../../core/lists.js";
import type { Scope } from "../../exec/scope.js";
import { ruleWrites } from "../../plan/access.js";
import type { Aggregation } from "../../plan/plan.js";
import { distinct } from "../../plan/terms.js";
import { Relation } from "../../store/relation.js";
import type { Origins } from "../origins.js";
import { Contributions } from "./contributions.js";
import { Layers } from "./layers.js";
import { Matcher, type Surroundings } from "./matcher.js";
import { Merges } from "./merges.js";
import { type Arrival, aggregateInto, replay } from "./replay.js";
import { IMPLIED_EQUALITIES, positiveReads, type ReplayStage, type StageRule, writing } from "./stage.js";

/** A program that has been evaluated. Its goals must have named the premises of whatever is asked. */
export interface FinishedRun {
  readonly program: CheckedProgram;
  /** The engine's, with its facts and nulls. */
  readonly scope: Scope;
  readonly origins: Origins;
}

/** The depths of the facts that a stratum reads. */
interface EarlierRanks {
  readonly run: FinishedRun;
  layersOf(predicate: string): Layers;
  settledLayersOf(predicate: string): Layers;
}

/** The facts of one stratum, each at its least depth, with those that held only on the way. */
export class RankedStage implements Surroundings {
  readonly scope: Scope;
  readonly helpers: ReplayStage["helpers"];
  readonly merges: Merges | undefined;
  readonly arrivals: readonly (Arrival & { readonly rule: ExternalRule })[];
  private readonly own: Map<string, Layers> = new Map();
  private readonly settled: Map<string, Layers> = new Map();
  private readonly relations: Map<string, Relation> = new Map();
  private readonly writers: Map<string, StageRule[]> = new Map();
  private readonly matchers: Map<string, Matcher[]> = new Map();
  private readonly contributions: Map<string, Contributions> = new Map();

  /** Everything that the stage reads must be ranked already. */
  constructor(
    readonly stage: ReplayStage,
    private readonly ranking: EarlierRanks,
  ) {
    const { scope, origins } = ranking.run;
    const { predicates, externals } = stage.stratum;
    this.helpers = stage.helpers;
    for (const rule of stage.rules) for (const name of distinct(ruleWrites(rule))) append(this.writers, name, rule);
    this.scope = { ...scope, segments: undefined, relation: (name) => this.relation(name) };
    for (const name of predicates) this.own.set(name, Layers.empty(name, scope.relation(name).arity));
    for (const [name, arity] of stage.arities) this.own.set(name, Layers.empty(name, arity));
    for (const name of predicates) {
      const given = origins.givenRows(name);
      if (given) this.layersOf(stage.candidates.get(name) ?? name).rows.appendAll(given);
    }
    this.arrivals = externals.flatMap((rule) => this.arrivalsFrom(rule));
    if (stage.equalities.size > 0) {
      this.own.set(IMPLIED_EQUALITIES, Layers.empty(IMPLIED_EQUALITIES, 2));
      const [facts, equalities] = [predicates, [...stage.equalities.keys()]].map((names) =>
        names.map((name) => this.layersOf(name)),
      );
      this.merges = new Merges(facts, equalities, this.layersOf(IMPLIED_EQUALITIES), scope.nulls);
    }
    this.rank();
  }

  get layers(): Layers[] {
    return [...this.own.values()];
  }

  layersOf(relation: string): Layers {
    return this.own.get(relation) ?? this.ranking.layersOf(relation);
  }

  /** The facts that remained at the end, which are all that a later stratum may use. */
  settledLayersOf(predicate: string): Layers {
    return this.settled.get(predicate) ?? this.layersOf(predicate);
  }

  /** For a relation of equal pairs, the id of the rule that they are put down to. */
  equalityRuleOf(relation: string): number | undefined {
    const { equalities } = this.stage;
    return relation === IMPLIED_EQUALITIES ? [...equalities.values()][0] : equalities.get(relation);
  }

  /** One for each head that has this relation, in the order of the program. */
  matchersFor(relation: string): readonly Matcher[] {
    const known = this.matchers.get(relation);
    if (known) return known;
    const matchers = this.rulesWriting(relation)
      .sort((a, b) => a.origin - b.origin)
      .flatMap((rule) =>
        rule.effects.flatMap((effect) =>
          effect.kind === "insert" ? [new Matcher({ ...rule, effects: [effect] }, effect.atom.terms, this)] : [],
        ),
      );
    this.matchers.set(relation, matchers);
    return matchers;
  }

  contributionsTo(relation: string): Contributions {
    let contributions = this.contributions.get(relation);
    if (!contributions) {
      contributions = new Contributions(
        this.stage.aggregations.get(relation) as Aggregation,
        this.rulesWriting(relation),
        this,
      );
      this.contributions.set(relation, contributions);
    }
    return contributions;
  }

  private rulesWriting(relation: string): StageRule[] {
    return writing(this.writers.get(relation) ?? [], (target) => target === relation);
  }

  private readable(name: string): Layers {
    return this.own.get(name) ?? this.ranking.settledLayersOf(name);
  }

  private relation(name: string): Relation {
    let relation = this.relations.get(name);
    if (!relation) {
      const [final, rule] = [this.stage.finals.get(name), this.stage.inventions.get(name)];
      if (final !== undefined) relation = this.ranking.run.scope.relation(final);
      else relation = rule === undefined ? this.readable(name).rows : this.inventionsOf(name, rule);
      this.relations.set(name, relation);
    }
    return relation;
  }

  /** Where equalities are replayed a null starts as itself. Anywhere else it is what it was merged into. */
  private inventionsOf(name: string, rule: number): Relation {
    const { program, scope } = this.ranking.run;
    const { id, frontier, existentials } = program.rules[rule];
    const { args, firsts } = scope.nulls.tableOfRule(id, { frontier, variables: existentials });
    const inventions = new Relation(name, frontier.length + existentials.length);
    const { key } = inventions;
    for (let row = 0; row < args.count; row++) {
      key.set(args.data.subarray(row * args.arity, (row + 1) * args.arity));
      for (let at = 0; at < existentials.length; at++) key[args.arity + at] = firsts[row] + at;
      if (!this.merges) for (let at = 0; at < key.length; at++) key[at] = scope.nulls.resolve(key[at]);
      inventions.insertKey();
    }
    return inventions;
  }

  /** An external rule reads whole predicates, so its facts lie one level below the deepest of theirs. */
  private arrivalsFrom(rule: ExternalRule): RankedStage["arrivals"] {
    const { scope, origins } = this.ranking.run;
    const depth = 1 + Math.max(0, ...rule.reads.map((name) => this.layersOf(name).greatestDepth));
    return rule.writes.map((name) => ({
      rule,
      depth,
      firstRow: 0,
      predicate: this.stage.candidates.get(name) ?? name,
      rows: origins.rowsAddedBy(rule, name) ?? [scope.relation(name)],
    }));
  }

  private rank(): void {
    const { stage, scope, merges } = this;
    const layersOf = (name: string): Layers => this.readable(name);
    // Totals outside the recursion come first, after the candidates that compete in them: they need all their input.
    const early = new Set([...stage.aggregations.values()].flatMap((one) => (one.recursive ? [] : [one.relation])));
    const feeding = positiveReads(writing(stage.rules, (target) => early.has(target)));
    const candidates = new Set(feeding.filter((name) => stage.helpers.has(name)));
    const arrivals = (isEarly: boolean): Arrival[] =>
      this.arrivals.filter(({ predicate }) => candidates.has(predicate) === isEarly);
    const candidateRules = writing(stage.rules, (target) => candidates.has(target));
    replay({ stage, scope, layersOf, rules: candidateRules, growing: [...candidates], arrivals: arrivals(true) });
    for (const name of early) this.rankTotals(name);

    const rules = writing(stage.rules, (target) => !early.has(target) && !candidates.has(target));
    const growing = [...stage.stratum.predicates, ...stage.candidates.values()].filter((name) => !candidates.has(name));
    replay({ stage, scope, layersOf, rules, growing, arrivals: arrivals(false), merges });
    for (const name of stage.stratum.predicates) this.settle(name);
    for (const name of new Set(rules.flatMap(ruleWrites)))
      if (!this.helpers.has(name)) this.layersOf(name).rows.dropLookups();
  }

  /** A total that is not recursive is as deep as the deepest contribution that counts. */
  private rankTotals(relation: string): void {
    const layers = this.layersOf(relation);
    const totals = Layers.empty(relation, layers.rows.arity);
    aggregateInto(totals.rows, this.stage, this.rulesWriting(relation), this.scope);
    const rowsByDepth = new Map<number, number[]>();
    for (let row = 0; row < totals.rows.count; row++) {
      const { contributions } = this.contributionsTo(relation).tally(totals.idsOf(row), Number.POSITIVE_INFINITY);
      const depth = contributions.reduce((deepest, { match }) => Math.max(deepest, match.depth), 0);
      append(rowsByDepth, depth, row);
    }
    for (const [depth, rows] of [...rowsByDepth].sort(([a], [b]) => a - b)) {
      for (const row of rows) layers.rows.insert(totals.idsOf(row));
      layers.close(depth);
    }
  }

  /** Adds the facts that the replay did not reach, and sets apart those that were outgrown or rewritten. */
  private settle(predicate: string): void {
    const layers = this.layersOf(predicate);
    const final = this.ranking.run.scope.relation(predicate);
    const isMonotone = !this.merges && this.stage.stratum.improvingColumns.size === 0;
    if (isMonotone && layers.rows.count === final.count) return;
    layers.rows.insertAll(final);
    layers.close(layers.greatestDepth + 1);
    if (layers.rows.count === final.count) return;
    const settled = layers.filter((row) => final.has(layers.idsOf(row)));
    this.settled.set(predicate, settled);
  }
}
