import { Aggregator } from "../../engine/aggregates/aggregator.js";
import { RuleRunner } from "../../engine/chase/rule-runner.js";
import type { Scope } from "../../engine/scope.js";
import { Relation } from "../../engine/storage/relation.js";
import type { Rows } from "../../engine/storage/rows.js";
import { ruleWrites } from "../../plan/access.js";
import type { Aggregation, Effect } from "../../plan/plan.js";
import { distinct } from "../../plan/terms.js";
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

/** The rows of some layers up to a depth. It shares their memory and has indexes of its own. */
class View {
  readonly relation: Relation;

  constructor(private readonly layers: Layers) {
    this.relation = new Relation(layers.rows.name, layers.rows.arity);
  }

  reveal(depth: number): void {
    this.relation.data = this.layers.rows.data;
    this.relation.count = this.layers.countUpTo(depth);
  }
}

/**
 * Applies rules breadth first: level `d` sees only the facts of lesser depth, so each fact is added at its least depth.
 * It uses the engine's compiled joins, and costs about as much as the run did.
 */
export function replay(request: ReplayRequest): void {
  const { stage, rules, layersOf, arrivals = [], merges } = request;
  const written = distinct([...rules.flatMap(ruleWrites), ...(request.growing ?? [])]);
  const reads = positiveReads(rules);
  const isHelper = (name: string): boolean => stage.helpers.has(name);
  const writtenSet = new Set(written);
  const changes = (name: string): boolean => writtenSet.has(name) || layersOf(name).greatestDepth > 0;
  const views = new Map(reads.filter(changes).map((name) => [name, new View(layersOf(name))]));
  const helperViews = [...views].filter(([name]) => isHelper(name)).map(([, view]) => view);
  const factViews = [...views].filter(([name]) => !isHelper(name)).map(([, view]) => view);
  const helpers = written.filter(isHelper).map(layersOf);
  const facts = written.filter((name) => !isHelper(name)).map(layersOf);

  const relation = (name: string): Relation =>
    name.startsWith(NEXT)
      ? layersOf(name.slice(NEXT.length)).rows
      : (views.get(name)?.relation ?? request.scope.relation(name));
  const aggregators = new Map(
    written
      .filter((name) => stage.aggregations.has(name))
      .map((name) => [name, aggregatorOf(stage, layersOf(name).rows, request.scope)]),
  );
  const runners = rules.map((rule) => runnerOf(rule, { ...request.scope, relation }, aggregators));
  // Given facts can win a minimum, and are then still at depth 0.
  const firstRunners = runners.filter(
    (_, at) => rules[at].body.length > 0 && rules[at].body.every(isHelperAtom(stage)),
  );

  const lastInput = Math.max(
    ...arrivals.map(({ depth }) => depth),
    reads.reduce((deepest, name) => Math.max(deepest, layersOf(name).greatestDepth + 1), 1),
  );
  for (let depth = 0, grew = true; grew || depth <= lastInput; depth++) {
    for (const view of factViews) view.reveal(depth - 1);
    for (const arrival of arrivals) {
      if (arrival.depth !== depth) continue;
      const target = layersOf(arrival.predicate).rows;
      arrival.firstRow = target.count;
      for (const rows of arrival.rows) target.insertAll(rows);
    }
    closeAll(helpers, depth);
    do {
      for (const view of helperViews) view.reveal(depth);
      for (const runner of depth === 0 ? firstRunners : runners) if (runner.hasWork()) runner.run();
      for (const aggregator of aggregators.values()) aggregator.publish();
    } while (closeAll(helpers, depth));
    merges?.rewrite();
    grew = closeAll(facts, depth);
    if (merges?.observe(depth, !grew && depth >= lastInput)) grew = true;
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

function isHelperAtom({ helpers }: Stage): (literal: StageRule["body"][number]) => boolean {
  return (literal) => literal.kind === "atom" && helpers.has(literal.predicate);
}

function closeAll(all: readonly Layers[], depth: number): boolean {
  let grew = false;
  for (const layers of all) if (layers.close(depth)) grew = true;
  return grew;
}
