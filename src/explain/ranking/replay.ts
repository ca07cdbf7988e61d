import { append } from "../../core/lists.js";
import { StratumExecutor } from "../../exec/fixpoint/executor.js";
import type { RunnerOptions } from "../../exec/fixpoint/stratum-runner.js";
import { Monitor } from "../../exec/monitor.js";
import type { Scope } from "../../exec/scope.js";
import { execute } from "../../ir/execute.js";
import { lowerReplay } from "../../lower/replay.js";
import { lowerStratum } from "../../lower/stratum.js";
import { plainStratum, ruleWrites } from "../../plan/access.js";
import type { Effect, PlanStratum } from "../../plan/plan.js";
import { distinct } from "../../plan/terms.js";
import type { Relation } from "../../store/relation.js";
import type { Rows } from "../../store/rows.js";
import { LevelAgenda, View } from "./agenda.js";
import type { Layers } from "./layers.js";
import type { Merges } from "./merges.js";
import { positiveReads, type ReplayStage, type StageRule } from "./stage.js";

/** Facts that no rule of the stage derives, and that join it at a known depth. */
export interface Arrival {
  readonly predicate: string;
  readonly depth: number;
  readonly rows: readonly Rows[];
  /** Set by the replay: the row that the first of them became. */
  firstRow: number;
}

export interface ReplayRequest {
  readonly stage: ReplayStage;
  readonly rules: readonly StageRule[];
  /** Serves the relations that have no depth. */
  readonly scope: Scope;
  readonly layersOf: (relation: string) => Layers;
  /** The relations that may grow besides those which the rules write. */
  readonly growing?: readonly string[];
  readonly arrivals?: readonly Arrival[];
  readonly merges?: Merges;
}

/**
 * Applies rules breadth first: level `d` sees only the facts of lesser depth, so each fact is added at its least depth.
 * It uses the engine's compiled joins, and costs about as much as the run did.
 */
export function replay(request: ReplayRequest): void {
  new Replay(request).run();
}

/** Performs the actions that only a replay has, and leaves the others to the executor. */
class Replay {
  private readonly written: ReadonlySet<string>;
  private readonly stratum: PlanStratum;
  private readonly executor: StratumExecutor;
  private readonly agenda: LevelAgenda;
  private readonly arrivals: Map<number, Arrival[]> = new Map();
  /** The levels at which something comes from outside, the last one first. Between them there may be nothing to do. */
  private readonly inputLevels: number[];
  private readonly lastInputLevel: number;
  /** Those that may have rows with no depth yet. */
  private readonly openHelpers: Set<Layers> = new Set();
  private readonly openFacts: Set<Layers> = new Set();
  private depth: number = -1;

  constructor(private readonly request: ReplayRequest) {
    const { stage, rules, scope, layersOf, growing = [], arrivals = [] } = request;
    const written = new Set([...rules.flatMap(ruleWrites), ...growing]);
    this.written = written;
    const changing = positiveReads(rules).filter((name) => written.has(name) || layersOf(name).greatestDepth > 0);
    const views = new Map(changing.map((name) => [name, new View(layersOf(name), stage.helpers.has(name) ? 0 : 1)]));
    const targets = new Map([...written].map((name) => [nextOf(name), layersOf(name).rows]));
    const relation = (name: string): Relation => targets.get(name) ?? views.get(name)?.relation ?? scope.relation(name);
    this.stratum = stratumOf(stage, rules);
    this.executor = executorOf({ ...scope, relation }, (grown) => {
      for (const { name } of grown) this.open(name);
    });
    this.agenda = new LevelAgenda(views.values());
    for (const arrival of arrivals) append(this.arrivals, arrival.depth, arrival);
    this.inputLevels = distinct([1, ...this.agenda.levels, ...this.arrivals.keys()]).sort((a, b) => b - a);
    this.lastInputLevel = this.inputLevels[0];
  }

  run(): void {
    const { stage, rules } = this.request;
    // Given facts can win a minimum, and are then still at depth 0.
    const atDepthZero = this.stratum.rules.filter((_, at) => readsOnlyHelpers(rules[at], stage));
    execute(lowerReplay(this.stratum, atDepthZero), (action) => {
      if (action.kind === "descend") return this.descend();
      if (action.kind !== "reveal") return this.executor.perform(action);
      return this.close(this.openHelpers) && this.reveal();
    });
  }

  private descend(): boolean {
    const { layersOf, merges } = this.request;
    const depth = this.depth < 0 ? 0 : this.endLevel();
    if (depth === undefined) return false;
    this.depth = depth;
    if (depth === 0 || merges) for (const name of this.written) this.open(name);
    for (const arrival of this.arrivals.get(depth) ?? []) {
      const target = layersOf(arrival.predicate).rows;
      arrival.firstRow = target.count;
      for (const rows of arrival.rows) target.insertAll(rows);
      this.open(arrival.predicate);
    }
    this.close(this.openHelpers);
    return this.reveal();
  }

  /** Gives the next level, if there is one. */
  private endLevel(): number | undefined {
    const { depth, inputLevels, request } = this;
    request.merges?.rewrite();
    const grew = this.close(this.openFacts);
    const awaitsRewriting = request.merges?.observe(depth, !grew && depth >= this.lastInputLevel);
    if (inputLevels.at(-1) === depth) inputLevels.pop();
    if (grew || awaitsRewriting) return depth + 1;
    // As in the run, totals with a tolerance wait for everything else.
    return (
      inputLevels.at(-1) ?? (this.executor.perform({ kind: "publish", stratum: this.stratum }) ? depth + 1 : undefined)
    );
  }

  private reveal(): true {
    const runner = this.executor.runnerOf(this.stratum);
    for (const view of this.agenda.reveal(this.depth)) runner.wake(view);
    return true;
  }

  private open(relation: string): void {
    const { stage, layersOf } = this.request;
    (stage.helpers.has(relation) ? this.openHelpers : this.openFacts).add(layersOf(relation));
  }

  /** Gives their new rows the present depth, and says whether there were any. */
  private close(open: Set<Layers>): boolean {
    const { depth } = this;
    const grown = [...open].filter((layers) => layers.close(depth));
    open.clear();
    for (const layers of grown) this.agenda.announce(layers, depth);
    return grown.length > 0;
  }
}

/** Adds to `totals` the rows of an aggregation outside recursion, from the rules that contribute to it. */
export function aggregateInto(totals: Relation, stage: ReplayStage, rules: readonly StageRule[], scope: Scope): void {
  const relation = (name: string): Relation => (name === nextOf(totals.name) ? totals : scope.relation(name));
  executorOf({ ...scope, relation }).run(lowerStratum(stratumOf(stage, rules)));
}

/** The name under which rules write a relation, while they read a view of its shallower rows. */
function nextOf(relation: string): string {
  return `next#${relation}`;
}

function stratumOf({ aggregations }: ReplayStage, rules: readonly StageRule[]): PlanStratum {
  const redirected = (effect: Effect): Effect => {
    if (effect.kind === "contribute") return { ...effect, relation: nextOf(effect.relation) };
    return "atom" in effect
      ? { ...effect, atom: { ...effect.atom, predicate: nextOf(effect.atom.predicate) } }
      : effect;
  };
  const plain = rules.map(({ origin, body, guards, effects }) => ({
    origin,
    body: [...body, ...guards],
    effects: effects.map(redirected),
  }));
  const fed = distinct(rules.flatMap(ruleWrites)).flatMap((name) => aggregations.get(name) ?? []);
  return { ...plainStratum(plain), aggregations: fed.map((one) => ({ ...one, relation: nextOf(one.relation) })) };
}

function executorOf(scope: Scope, afterWriting?: RunnerOptions["afterWriting"]): StratumExecutor {
  // A total that waited for better ones would appear below its least depth.
  const tuning = { ...scope.tuning, bestFirstGroups: Infinity, replacementsPerGroup: Infinity };
  return new StratumExecutor({ ...scope, tuning }, new Monitor({}), { afterWriting });
}

function readsOnlyHelpers({ body }: StageRule, { helpers }: ReplayStage): boolean {
  return body.length > 0 && body.every((literal) => literal.kind === "atom" && helpers.has(literal.predicate));
}
