import { append } from "../../core/lists.js";
import { Aggregator } from "../../exec/aggregates/aggregator.js";
import { RuleRunner } from "../../exec/chase/rule-runner.js";
import type { Scope } from "../../exec/scope.js";
import { ruleWrites } from "../../plan/access.js";
import type { Aggregation, Effect } from "../../plan/plan.js";
import { distinct } from "../../plan/terms.js";
import type { Relation } from "../../store/relation.js";
import type { Rows } from "../../store/rows.js";
import { Agenda, View } from "./agenda.js";
import type { Layers } from "./layers.js";
import type { Merges } from "./merges.js";
import { positiveReads, type Stage, type StageRule } from "./stage.js";

/** Before a relation's name: the one that rules write, while they read a view of its shallower rows. */
const NEXT = "next#";

/** Facts that no rule of the stage derives, and that join it at a known depth. */
export interface Arrival {
  readonly predicate: string;
  readonly depth: number;
  readonly rows: readonly Rows[];
  /** Set by the replay: the row that the first of them became. */
  firstRow: number;
}

export interface ReplayRequest {
  readonly stage: Stage;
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

class Replay {
  private readonly written: ReadonlySet<string>;
  private readonly aggregators: Map<string, Aggregator> = new Map();
  private readonly runners: readonly RuleRunner[];
  private readonly agenda: Agenda;
  private readonly arrivals: Map<number, Arrival[]> = new Map();
  /** Those that may have rows with no depth yet. */
  private readonly openHelpers: Set<Layers> = new Set();
  private readonly openFacts: Set<Layers> = new Set();

  constructor(private readonly request: ReplayRequest) {
    const { stage, rules, scope, layersOf, growing = [], arrivals = [] } = request;
    const written = new Set([...rules.flatMap(ruleWrites), ...growing]);
    this.written = written;
    for (const name of written) {
      if (stage.aggregations.has(name)) this.aggregators.set(name, aggregatorOf(stage, layersOf(name).rows, scope));
    }
    const changing = positiveReads(rules).filter((name) => written.has(name) || layersOf(name).greatestDepth > 0);
    const views = new Map(changing.map((name) => [name, new View(layersOf(name), stage.helpers.has(name) ? 0 : 1)]));
    const relation = (name: string): Relation =>
      name.startsWith(NEXT)
        ? layersOf(name.slice(NEXT.length)).rows
        : (views.get(name)?.relation ?? scope.relation(name));
    const viewed = { ...scope, relation };
    this.runners = rules.map((rule) => runnerOf(rule, viewed, this.aggregators));
    this.agenda = new Agenda(views.values(), this.runners);
    for (const arrival of arrivals) append(this.arrivals, arrival.depth, arrival);
  }

  run(): void {
    const { merges } = this.request;
    // The levels at which something comes from outside, the last one first. Between them the replay may have nothing to do.
    const inputs = distinct([1, ...this.agenda.levels, ...this.arrivals.keys()]).sort((a, b) => b - a);
    const lastInput = inputs[0];
    for (let depth: number | undefined = 0; depth !== undefined; ) {
      this.runLevel(depth);
      merges?.rewrite();
      const grew = this.close(this.openFacts, depth);
      const awaitsRewriting: boolean | undefined = merges?.observe(depth, !grew && depth >= lastInput);
      if (inputs.at(-1) === depth) inputs.pop();
      depth = grew || awaitsRewriting ? depth + 1 : inputs.at(-1);
    }
  }

  private runLevel(depth: number): void {
    const { layersOf, merges } = this.request;
    if (depth === 0 || merges) for (const name of this.written) this.open(name);
    for (const arrival of this.arrivals.get(depth) ?? []) {
      const target = layersOf(arrival.predicate).rows;
      arrival.firstRow = target.count;
      for (const rows of arrival.rows) target.insertAll(rows);
      this.open(arrival.predicate);
    }
    this.close(this.openHelpers, depth);
    do {
      for (const runner of this.runnersAt(depth)) {
        if (!runner.hasWork()) continue;
        runner.run();
        for (const { name } of runner.targets) this.open(name);
      }
      for (const { rows } of this.openHelpers) this.aggregators.get(rows.name)?.publish();
    } while (this.close(this.openHelpers, depth));
  }

  private runnersAt(depth: number): readonly RuleRunner[] {
    const { stage, rules } = this.request;
    const woken = this.agenda.reveal(depth);
    if (depth > 1) return woken;
    // Given facts can win a minimum, and are then still at depth 0.
    return depth === 1 ? this.runners : this.runners.filter((_, at) => readsOnlyHelpers(rules[at], stage));
  }

  private open(relation: string): void {
    const { stage, layersOf } = this.request;
    (stage.helpers.has(relation) ? this.openHelpers : this.openFacts).add(layersOf(relation));
  }

  /** Gives their new rows this depth, and says whether there were any. */
  private close(open: Set<Layers>, depth: number): boolean {
    const grown = [...open].filter((layers) => layers.close(depth));
    open.clear();
    for (const layers of grown) this.agenda.announce(layers, depth);
    return grown.length > 0;
  }
}

export function aggregatorOf({ aggregations }: Stage, relation: Relation, { dictionary, tuning }: Scope): Aggregator {
  // A total that waited for better ones would appear below its least depth.
  const atOnce = { ...tuning, bestFirstGroups: Number.POSITIVE_INFINITY };
  return new Aggregator(aggregations.get(relation.name) as Aggregation, relation, dictionary, atOnce);
}

export function runnerOf(rule: StageRule, scope: Scope, aggregators: ReadonlyMap<string, Aggregator>): RuleRunner {
  const effects = rule.effects.map(
    (effect): Effect =>
      effect.kind === "insert"
        ? { ...effect, atom: { ...effect.atom, predicate: NEXT + effect.atom.predicate } }
        : effect,
  );
  const body = [...rule.body, ...rule.guards];
  return new RuleRunner({ origin: rule.origin, body, effects }, scope, { aggregators, gates: new Map() });
}

function readsOnlyHelpers({ body }: StageRule, { helpers }: Stage): boolean {
  return body.length > 0 && body.every((literal) => literal.kind === "atom" && helpers.has(literal.predicate));
}
