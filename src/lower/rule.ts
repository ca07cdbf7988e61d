// Chooses a join order and a method for one rule, from the relations as they are now.
import type { AtomLiteral } from "../analysis/rules.js";
import type { DrivenRule, Pipeline, Sink } from "../ir/operators.js";
import { type Carrier, findCarrier } from "../plan/carrier.js";
import { COST_OF_A_TRY, type JoinOrder, type JoinRequest, orderJoin } from "../plan/join-order.js";
import { parameterAtom, type Step } from "../plan/join-steps.js";
import type { Effect, PlanLiteral, PlanRule } from "../plan/plan.js";
import { differsInEachRow } from "../plan/repeats.js";
import { isPositive, nameOf, variablesIn } from "../plan/terms.js";
import type { DataCatalog } from "./catalog.js";
import { lowerJoin } from "./pipeline.js";
import { countedSinks, endsOf } from "./shortcuts.js";

const MAX_DRIVERS_TRIED = 12;
/** A driven rule serves many updates, so it is planned as if for this many rows. */
const UPDATE_ROWS = 10_000;

export interface RuleRequest {
  readonly driver: AtomLiteral;
  /** How many of its rows are expected in all. */
  readonly driverRows: number;
  /** The order of the whole body, if it is already chosen. */
  readonly steps?: readonly Step[];
  /** The relations to which it gives only new rows. */
  readonly unchecked?: readonly string[];
}

/** The cheapest way to find all of a body's matches, starting from one of `drivers`. */
export function bestOrder(rule: PlanRule, drivers: readonly AtomLiteral[], catalog: DataCatalog): JoinOrder {
  const [smallest, ...others] = drivers
    .toSorted((a, b) => catalog.rows(a) - catalog.rows(b))
    .slice(0, MAX_DRIVERS_TRIED);
  let best = orderRule(rule, { body: rule.body, driver: smallest }, catalog);
  for (const driver of others) {
    if (best.cost < COST_OF_A_TRY) break;
    const order = orderRule(rule, { body: rule.body, driver }, catalog);
    if (order.cost < best.cost) best = order;
  }
  return best;
}

export function lowerRule(rule: PlanRule, request: RuleRequest, catalog: DataCatalog): Pipeline {
  const { driver, driverRows, steps, unchecked } = request;
  const isDriverVolatile = catalog.isVolatile(driver);
  const isLarge = !isDriverVolatile && catalog.isLarge(driver.predicate);
  const carrier = isLarge ? findCarrier(rule) : undefined;
  const united = carrier && !catalog.isVolatile(carrier.atom) ? lowerUnion(rule, carrier, request, catalog) : undefined;
  if (united?.feed === "packedKeys") return united;
  const feed = isLarge && movesKey(rule, driver) && catalog.sharesKeys(driver.predicate) ? "keys" : "rows";
  if (united) return { ...united, feed };
  const order = steps ?? orderRule(rule, { body: rule.body, driver, driverRows }, catalog).steps;
  const sinks = sinksOf(rule, unchecked, feed === "rows" && !isDriverVolatile);
  return pipelineOf(rule, order, lowerJoin({ steps: order, sinks, isDriverVolatile }, catalog), feed);
}

/** For a rule whose only atom, if it has one, is finished. It asks for no relation's size. */
export function lowerScan(rule: PlanRule, unchecked: readonly string[], catalog: DataCatalog): Pipeline {
  const driver = rule.body.find(isPositive) ?? parameterAtom([]);
  const { steps } = orderJoin(
    { body: withDriver(rule.body, driver), driver },
    { ...catalog, rows: () => 1, fanOut: () => 1 },
  );
  return pipelineOf(rule, steps, lowerJoin({ steps, sinks: sinksOf(rule, unchecked) }, catalog));
}

export function lowerDrivenRule(rule: DrivenRule, catalog: DataCatalog): Pipeline {
  const { body, driver, purpose } = rule;
  const { steps } = orderJoin({ body: withDriver(body, driver), driver, driverRows: UPDATE_ROWS }, catalog);
  if (purpose === "support") {
    const relation = driver.predicate;
    const earlier = body.filter(isPositive).filter(({ predicate }) => catalog.blockColumn(predicate) !== undefined);
    const [scan, ...rest] = lowerJoin({ steps, sinks: [{ kind: "support", relation }], earlier }, catalog);
    return pipelineOf(rule, steps, [scan, { kind: "unsupported", relation }, ...rest]);
  }
  const suspected = (sink: Sink): Sink => (sink.kind === "insert" ? { kind: "suspect", atom: sink.atom } : sink);
  const sinks = purpose === "suspect" ? sinksOf(rule).map(suspected) : sinksOf(rule);
  return pipelineOf(rule, steps, lowerJoin({ steps, sinks }, catalog));
}

function withDriver(body: readonly PlanLiteral[], driver: AtomLiteral): readonly PlanLiteral[] {
  return body.includes(driver) ? body : [driver, ...body];
}

function pipelineOf(
  { origin, cyclicSkolems }: PlanRule,
  steps: readonly Step[],
  operators: Pipeline["operators"],
  feed: Pipeline["feed"] = "rows",
): Pipeline {
  return { origin, feed, operators, steps, cyclicSkolems };
}

function orderRule(rule: PlanRule, request: JoinRequest, catalog: DataCatalog): JoinOrder {
  const skipsRows = (steps: readonly Step[], at: number): boolean => {
    const sinks = sinksOf(rule);
    return (countedSinks(steps, at, sinks, catalog) ?? endsOf(steps, at, sinks, catalog)) !== undefined;
  };
  return orderJoin({ ...request, skipsRows }, catalog);
}

/** With `seesEachRowOnce`, the scan meets the driver's rows in their order, and none is retired. */
function sinksOf(rule: PlanRule, unchecked: readonly string[] = [], seesEachRowOnce: boolean = false): Sink[] {
  const { origin, invention } = rule;
  const isDistinct = (variables: readonly string[]): boolean => seesEachRowOnce && differsInEachRow(rule, variables);
  const sinkOf = (effect: Effect, at: number): Sink => {
    switch (effect.kind) {
      case "insert": {
        const { predicate, terms } = effect.atom;
        const checked = terms.length === 1 || terms.length === 2 ? "pairs" : invention ? "intern" : "hash";
        return { kind: "insert", atom: effect.atom, method: unchecked.includes(predicate) ? "append" : checked };
      }
      case "offer": {
        const { atom, generations = 1 } = effect;
        return {
          kind: "offer",
          atom,
          generations,
          isDistinct: !invention && at === 0 && isDistinct(variablesIn(atom.terms)),
        };
      }
      case "contribute":
        return { kind: "aggregate", effect };
      case "equate":
        return { kind: "equate", rule, terms: [effect.left, effect.right], oncePerGroup: false };
      case "violate":
        return { kind: "violate", rule };
    }
  };
  const sinks = rule.effects.map(sinkOf);
  return invention
    ? [{ kind: "invent", origin, invention, isDistinct: isDistinct(invention.frontier) }, ...sinks]
    : sinks;
}

/** Undefined if the carrier's sets are too small or too scattered for a union to pay. */
function lowerUnion(
  rule: PlanRule,
  { atom, key, head }: Carrier,
  { driver, driverRows }: RuleRequest,
  catalog: DataCatalog,
): Pipeline | undefined {
  const isPacked = atom === driver;
  if (!(isPacked ? catalog.sharesKeys(atom.predicate) : catalog.hasDenseSets(atom.predicate))) return undefined;
  const [start, end] = ["packed#start", "packed#end"];
  const first = isPacked ? parameterAtom([key, start, end]) : driver;
  const rest = rule.body.filter((literal) => literal !== atom);
  const { steps } = orderJoin({ body: withDriver(rest, first), driver: first, driverRows }, catalog);
  const values = isPacked
    ? ({ kind: "packed", start, end } as const)
    : ({ kind: "stored", relation: atom.predicate, key } as const);
  const sinks: Sink[] = [{ kind: "unite", relation: head.predicate, key: head.terms[0], values }];
  return pipelineOf(rule, steps, lowerJoin({ steps, sinks }, catalog), isPacked ? "packedKeys" : "rows");
}

/** Whether a linear rule passes facts of a binary relation on from one key to others. */
function movesKey({ body, effects }: PlanRule, { predicate, terms }: AtomLiteral): boolean {
  const [effect] = effects;
  if (effects.length !== 1 || effect.kind !== "insert" || effect.atom.predicate !== predicate) return false;
  const isLinear = body.filter((literal) => isPositive(literal) && literal.predicate === predicate).length === 1;
  return isLinear && terms.length === 2 && nameOf(effect.atom.terms[0]) !== nameOf(terms[0]);
}
