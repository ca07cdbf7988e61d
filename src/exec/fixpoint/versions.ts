import type { AtomLiteral } from "../../analysis/rules.js";
import { type Carrier, findCarrier } from "../../plan/carrier.js";
import { COST_OF_A_TRY, type JoinOrder, orderJoin } from "../../plan/join-order.js";
import type { PlanLiteral, PlanRule } from "../../plan/plan.js";
import { differsInEachRow } from "../../plan/repeats.js";
import { isPositive, nameOf, variablesIn } from "../../plan/terms.js";
import type { Relation } from "../../store/relation.js";
import type { Gate } from "../chase/gate.js";
import type { SkolemTable } from "../chase/nulls.js";
import { type Receivers, ruleEnding } from "../codegen/effects.js";
import { drivenUnion, lookedUpUnion, packedDriver } from "../codegen/unions.js";
import { Join, parameterAtom } from "../join/join.js";
import { hasDenseSets, liveSizes, sharesKeys } from "../join/sizes.js";
import type { Scope } from "../scope.js";
import { KeyQueue } from "./key-queue.js";

const MAX_DRIVERS_TRIED = 12;

/** A rule compiled for one driving atom. It handles a range of that atom's rows, and says up to which row it got. */
export type Version = (from: number, to: number) => number;

/** The cheapest way to find all of a body's matches, starting from one of `drivers`. */
export function bestOrder(rule: PlanRule, drivers: readonly AtomLiteral[], scope: Scope): JoinOrder {
  const sizes = liveSizes(scope);
  const [smallest, ...others] = drivers.toSorted((a, b) => sizes.rows(a) - sizes.rows(b)).slice(0, MAX_DRIVERS_TRIED);
  let best = orderJoin({ body: rule.body, driver: smallest }, sizes);
  for (const driver of others) {
    if (best.cost < COST_OF_A_TRY) break;
    const order = orderJoin({ body: rule.body, driver }, sizes);
    if (order.cost < best.cost) best = order;
  }
  return best;
}

export interface VersionRequest {
  readonly driver: AtomLiteral;
  /** How many of its rows are expected in all. */
  readonly driverRows: number;
  /** The order of the whole body, if it is already chosen. */
  readonly steps?: JoinOrder["steps"];
  /** The relations to which it gives only new rows. */
  readonly unchecked?: readonly string[];
}

/** Chooses an order and a method for the sizes as they are. */
export function compileVersion(
  rule: PlanRule,
  { driver, driverRows, steps, unchecked }: VersionRequest,
  scope: Scope,
  receivers: Receivers,
): Version {
  const relation = scope.relation(driver.predicate);
  const stepsFor = (body: readonly PlanLiteral[], first: AtomLiteral): JoinOrder["steps"] =>
    orderJoin({ body, driver: first, driverRows }, liveSizes(scope)).steps;
  const isLarge = !relation.volatile && relation.count >= scope.tuning.keyedRows;
  const carrier = isLarge ? usableCarrier(rule, scope) : undefined;
  const rest = rule.body.filter((literal) => literal !== carrier?.atom);

  if (carrier?.atom === driver && sharesKeys(relation, scope.tuning)) {
    const queue = new KeyQueue();
    const keys = parameterAtom(packedDriver(carrier));
    const join = new Join(stepsFor([keys, ...rest], keys), drivenUnion(carrier, queue.packed), scope);
    return byKey(relation, queue, join, () => queue.takePacked());
  }
  const options = { volatileDriver: relation.volatile ? relation : undefined, cyclicSkolems: rule.cyclicSkolems };
  const join =
    carrier && carrier.atom !== driver && hasDenseSets(scope.relation(carrier.atom.predicate), scope.tuning)
      ? new Join(stepsFor(rest, driver), lookedUpUnion(carrier), scope, options)
      : new Join(steps ?? stepsFor(rule.body, driver), ruleEnding(rule, receivers, unchecked), scope, options);
  if (isLarge && movesKey(rule, driver) && sharesKeys(relation, scope.tuning)) {
    const queue = new KeyQueue();
    return byKey(relation, queue, join, () => queue.takeRows());
  }
  const taker = relation.volatile ? undefined : takerOfEachRow(rule, scope, receivers);
  return (from, to) => {
    // It has a trigger for each row before `from`. If it has no other, it cannot have those of the next rows.
    if (taker) taker.getsOnlyNew = taker.taken === from;
    try {
      join.run(relation.data, from, to);
    } finally {
      if (taker) taker.getsOnlyNew = false;
    }
    return to;
  };
}

/** The gate or table to which the rule gives a different trigger for each row of its only atom. */
function takerOfEachRow(rule: PlanRule, { nulls }: Scope, { gates }: Receivers): Gate | SkolemTable | undefined {
  const {
    invention,
    effects: [effect],
  } = rule;
  if (invention)
    return differsInEachRow(rule, invention.frontier) ? nulls.tableOfRule(rule.origin, invention) : undefined;
  const isOffer = effect.kind === "offer" && differsInEachRow(rule, variablesIn(effect.atom.terms));
  return isOffer ? gates.get(effect.atom.predicate) : undefined;
}

function usableCarrier(rule: PlanRule, scope: Scope): Carrier | undefined {
  const carrier = findCarrier(rule);
  return carrier && !scope.relation(carrier.atom.predicate).volatile ? carrier : undefined;
}

/** Whether a linear rule passes facts of a binary relation on from one key to others. */
function movesKey({ body, effects }: PlanRule, { predicate, terms }: AtomLiteral): boolean {
  const [effect] = effects;
  if (effects.length !== 1 || effect.kind !== "insert" || effect.atom.predicate !== predicate) return false;
  const isLinear = body.filter((literal) => isPositive(literal) && literal.predicate === predicate).length === 1;
  return isLinear && terms.length === 2 && nameOf(effect.atom.terms[0]) !== nameOf(terms[0]);
}

/** Takes the rows key by key, and with them those that the rule itself adds on the way. */
function byKey(relation: Relation, queue: KeyQueue, join: Join, take: () => number): Version {
  return (from) => {
    join.refresh();
    let queued = from;
    for (;;) {
      queue.add(relation, queued, relation.count);
      queued = relation.count;
      if (queue.isEmpty) return queued;
      const rows = take();
      join.runAsIs(queue.batch, 0, rows);
    }
  };
}
