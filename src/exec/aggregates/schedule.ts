import { Agenda } from "../../core/agenda.js";
import type { PlanStratum } from "../../plan/plan.js";
import { type ValueFlow, valueFlowsOf } from "../../plan/value-flows.js";
import type { Scope } from "../scope.js";
import type { Aggregator } from "./aggregator.js";
import { type GroupOrder, orderGroups } from "./group-order.js";

/** To compile the queries that find the order costs as much as to pass on the totals of about so many groups. */
const SET_UP_GROUPS = 1000;
/** By this factor more must be replaced before the order is found again. */
const BACKOFF = 4;
/** After so many sweeps of a cycle, its groups take turns with those of the next level. */
const SWEEPS_PER_LEVEL = 128;

/**
 * Decides when the improved totals of a recursion are passed on. At first that is in the next round. If they are
 * outgrown again and again, as along a longest path, they are held back until every group has been reached, and are then
 * passed on in topological order. Outside cycles each is then final when it goes. Any order gives the same totals.
 */
export class Schedule {
  private phase: "rounds" | "exploring" | "ordered" = "rounds";
  private patience: number = 1;
  private flows: readonly ValueFlow[] | undefined;
  /** By aggregator. */
  private orders: readonly GroupOrder[] = [];
  /** The groups that are held back, each as its aggregator's position and then its own number. */
  private agenda: Agenda = new Agenda();
  private now: number = 0;
  /** The priorities that one sweep through a cycle spans. */
  private sweep: number = 1;

  constructor(
    private readonly stratum: PlanStratum,
    private readonly aggregators: readonly Aggregator[],
    private readonly scope: Scope,
  ) {}

  get holdsBack(): boolean {
    return this.agenda.firstPriority < Infinity;
  }

  restart(): void {
    this.phase = "rounds";
    this.patience = 1;
  }

  /** Leaves in `pending` the aggregators with totals to show now. `isAtRest` says that no rule has work. */
  arrange(pending: Set<Aggregator>, isAtRest: boolean): void {
    for (const aggregator of pending) if (this.isWasteful(aggregator)) this.explore();
    if (this.phase === "rounds") return;
    for (const aggregator of pending) {
      this.holdBack(aggregator);
      if (!aggregator.hasPending) pending.delete(aggregator);
    }
    if (pending.size > 0 || !isAtRest || !this.holdsBack) return;
    if (this.phase === "exploring") this.putInOrder();
    this.now = this.agenda.firstPriority;
    const due = this.agenda.takeFirst();
    for (let at = 0; at < due.length; at += 2) {
      this.aggregators[due[at]].release(due[at + 1]);
      pending.add(this.aggregators[due[at]]);
    }
  }

  private isWasteful({ replacements, groups }: Aggregator): boolean {
    if (this.phase === "exploring" || this.stratum.dependsOnOrder) return false;
    if (replacements <= this.patience * this.scope.tuning.replacementsPerGroup * (groups.count + SET_UP_GROUPS))
      return false;
    this.flows ??= valueFlowsOf(this.stratum);
    return this.flows.length > 0;
  }

  private explore(): void {
    this.phase = "exploring";
    this.patience *= BACKOFF;
  }

  private holdBack(aggregator: Aggregator): void {
    const position = this.aggregators.indexOf(aggregator);
    aggregator.holdBack((group) => {
      const priority = this.phase === "exploring" ? 0 : this.priorityOf(position, group);
      const waits = this.phase === "exploring" ? aggregator.isShown(group) : priority > this.now;
      if (waits) this.agenda.listAt(priority).push(position, group);
      return waits;
    });
  }

  private putInOrder(): void {
    const groups = this.aggregators.map(({ plan, groups }) => [plan.relation, groups] as const);
    this.orders = orderGroups(this.flows ?? [], groups, this.scope);
    this.sweep = 1 + Math.max(...this.orders.map(({ depths }) => depths.reduce((a, b) => Math.max(a, b), 0)));
    this.phase = "ordered";
    this.now = 0;
    const held = this.agenda;
    this.agenda = new Agenda();
    while (held.firstPriority < Infinity) {
      const list = held.takeFirst();
      for (let at = 0; at < list.length; at += 2)
        this.agenda.listAt(this.priorityOf(list[at], list[at + 1])).push(list[at], list[at + 1]);
    }
  }

  /** A group that has come since the order was found does not wait. */
  private priorityOf(position: number, group: number): number {
    const { levels, depths } = this.orders[position];
    if (group >= levels.length) return 0;
    const { sweep, now } = this;
    const start = levels[group] * SWEEPS_PER_LEVEL * sweep;
    if (!this.aggregators[position].unites) return start;
    // Sweeps go down and up in turn, so a few of them carry every element along a cycle, whichever way its edges point.
    const from = Math.max(start, now);
    const turn = from - (from % (2 * sweep));
    const [down, up] = [turn + depths[group], turn + 2 * sweep - 1 - depths[group]];
    return down >= from ? down : up >= from ? up : down + 2 * sweep;
  }
}
