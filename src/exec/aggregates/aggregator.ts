import { ExitCode, failure } from "../../core/diagnostic.js";
import type { AggregateDefinition } from "../../functions/definition.js";
import { findAggregate } from "../../functions/table.js";
import type { Aggregation, Ledger } from "../../plan/plan.js";
import type { Dictionary } from "../../store/dictionary.js";
import { NONE } from "../../store/ids.js";
import type { StoredRelation } from "../../store/internal/stored-relation.js";
import { EMPTY, grown } from "../../store/memory.js";
import { TupleTable } from "../../store/tuple-table.js";
import type { Tuning } from "../tuning.js";
import { BestFirst } from "./best-first.js";
import { createTotals } from "./create-totals.js";
import { ContributionLedger } from "./ledger.js";
import { Sums } from "./sums.js";
import { exceedsTolerance } from "./tolerance.js";
import { Extremes, type Totals } from "./totals.js";

// Shortest paths settle within one round a group. Sums of doubles round a cycle may creep on for far longer.
const ROUNDS_TO_SETTLE = 2_000_000;

/** The groups and totals of one aggregation, which it shows as rows of its relation. */
export class Aggregator {
  readonly groups: TupleTable;
  readonly totals: readonly Totals[];
  /** Whether a total is a union, which costs its size each time that it is passed on. */
  readonly unites: boolean;
  /** How many rows a better total has replaced. */
  replacements: number = 0;
  private readonly definitions: readonly AggregateDefinition[];
  private readonly ledgers: Map<string, ContributionLedger> = new Map();
  private readonly bestFirst: BestFirst | undefined;
  /** By group, its row plus one, or 0 while it has none. */
  private rows: Int32Array = EMPTY;
  private isChanged: Int32Array = EMPTY;
  private changed: Int32Array = EMPTY;
  private changedCount: number = 0;
  private hasPublished: boolean = false;
  private groupsPublished: number = 0;
  private roundsWithoutNewGroup: number = 0;

  constructor(
    readonly plan: Aggregation,
    readonly relation: StoredRelation,
    private readonly dictionary: Dictionary,
    tuning: Tuning,
  ) {
    this.groups = new TupleTable(plan.groupColumns.length);
    this.definitions = plan.totals.map(({ aggregate }) => findAggregate(aggregate) as AggregateDefinition);
    this.totals = this.definitions.map((definition) => createTotals(definition, dictionary));
    this.unites = this.definitions.some(({ collects }) => collects === "union");
    const [first] = this.totals;
    const isRace = plan.recursive && first instanceof Extremes;
    this.bestFirst = isRace ? new BestFirst(first, dictionary, tuning.bestFirstGroups) : undefined;
  }

  ledger(total: number, { name, key }: Ledger): ContributionLedger {
    let ledger = this.ledgers.get(`${total} ${name}`);
    if (!ledger) {
      ledger = new ContributionLedger(key.length, this.totals[total], this.definitions[total], this.dictionary);
      this.ledgers.set(`${total} ${name}`, ledger);
    }
    return ledger;
  }

  /** The number of the group in `groups.key`. */
  open(): number {
    const known = this.groups.count;
    const group = this.groups.intern();
    if (group === known) this.start(group);
    return group;
  }

  touch(group: number): void {
    if (this.isChanged[group] !== 0) return;
    this.isChanged[group] = 1;
    this.changed[this.changedCount++] = group;
  }

  isShown(group: number): boolean {
    return this.rows[group] !== 0;
  }

  /** Keeps the changed groups that pass the test from being shown, until they are released. */
  holdBack(waits: (group: number) => boolean): void {
    const { changed, changedCount } = this;
    this.changedCount = 0;
    for (let at = 0; at < changedCount; at++) if (!waits(changed[at])) this.release(changed[at]);
  }

  release(group: number): void {
    this.changed[this.changedCount++] = group;
  }

  /** Shows changed totals in the relation, and says whether that changed it. If it did, some may still be pending. */
  publish(): boolean {
    const { relation, plan } = this;
    if (!plan.recursive && this.hasPublished) return false;
    this.hasPublished = true;
    const before = relation.count;
    do this.publishFrom(this.bestFirst?.moveBestToEnd(this.changed, this.changedCount) ?? 0, before === 0);
    while (this.hasPending && relation.count === before);
    if (relation.count === before) return false;
    this.checkSettling();
    return true;
  }

  /** Whether some total has changed and is to be shown after this round. */
  get hasPending(): boolean {
    return this.changedCount > 0 && this.plan.tolerance === undefined;
  }

  private publishFrom(first: number, isEmpty: boolean): void {
    const { relation, plan } = this;
    const greatest = plan.totals.map(({ aggregate }, at) => (aggregate === "maxcount" ? this.greatestOf(at) : NONE));
    for (let at = first; at < this.changedCount; at++) {
      const group = this.changed[at];
      this.isChanged[group] = 0;
      if (!this.hasMoved(group) || !this.loadRow(group, greatest)) continue;
      if (plan.recursive) this.replaceRow(group);
      else if (isEmpty) relation.append();
      else relation.insertKey();
    }
    this.changedCount = first;
  }

  /** Forgets every contribution, but not the rows, so that the next `publish` shows what a recount changed. */
  recount(): void {
    for (const ledger of this.ledgers.values()) ledger.entries.clear();
    this.rows.fill(0);
    for (let row = 0; row < this.relation.count; row++) {
      if (this.relation.isRetired(row)) continue;
      this.plan.groupColumns.forEach((column, at) => {
        this.groups.key[at] = this.relation.data[row * this.relation.arity + column];
      });
      this.rows[this.open()] = row + 1;
    }
    for (const totals of this.totals) for (let group = 0; group < this.groups.count; group++) totals.open(group);
  }

  /** Gives the final totals the ids that other facts have for the same values. */
  finish(): void {
    const { plan, relation, dictionary } = this;
    if (!plan.feedsOnlyItself) return;
    const [{ column }] = plan.totals;
    for (let group = 0; group < this.groups.count; group++) {
      if (this.rows[group] === 0) continue;
      relation.loadKey(relation, this.rows[group] - 1);
      if (!dictionary.isDouble(relation.key[column])) continue;
      relation.key[column] = dictionary.encodeDouble(dictionary.doubleOf(relation.key[column]));
      this.replaceRow(group);
    }
  }

  clear(): void {
    for (const ledger of this.ledgers.values()) ledger.entries.clear();
    this.groups.clear();
    this.hasPublished = false;
    this.replacements = this.changedCount = this.groupsPublished = this.roundsWithoutNewGroup = 0;
  }

  private start(group: number): void {
    if (group === this.rows.length) {
      this.rows = grown(this.rows, group + 1);
      this.isChanged = grown(this.isChanged, group + 1);
      this.changed = grown(this.changed, group + 1);
    }
    this.rows[group] = this.isChanged[group] = 0;
    for (let at = 0; at < this.totals.length; at++) this.totals[at].open(group);
  }

  private hasMoved(group: number): boolean {
    const { plan, relation, totals, dictionary } = this;
    if (plan.tolerance === undefined) return true;
    const row = this.rows[group] - 1;
    for (let at = 0; at < totals.length; at++) {
      const shown = row < 0 ? NONE : relation.data[row * relation.arity + plan.totals[at].column];
      // A minimum or maximum is exact.
      const tolerance = this.definitions[at].selects ? 0 : plan.tolerance;
      if (exceedsTolerance(totals[at], group, shown, tolerance, dictionary)) return true;
    }
    return false;
  }

  private greatestOf(total: number): number {
    let greatest = 0;
    for (let group = 0; group < this.groups.count; group++) {
      greatest = Math.max(greatest, this.dictionary.numberOf(this.totals[total].result(group)));
    }
    return this.dictionary.encodeInteger(greatest);
  }

  /** Puts a group's row into the relation's key. False if `maxcount` leaves the group out. */
  private loadRow(group: number, greatest: readonly number[]): boolean {
    const { groupColumns, totals } = this.plan;
    const { key } = this.relation;
    const { data, arity } = this.groups;
    for (let at = 0; at < arity; at++) key[groupColumns[at]] = data[group * arity + at];
    for (let at = 0; at < totals.length; at++) {
      const result = this.resultOf(this.totals[at], group);
      if (greatest[at] !== NONE && result !== greatest[at]) return false;
      // Another total of the group has a value, and this one was given only nulls.
      key[totals[at].column] = result === NONE ? this.dictionary.freshNull() : result;
    }
    return true;
  }

  /** Nearly all the doubles that a recursive sum shows are outgrown, and interning them would take a third of its time. */
  private resultOf(totals: Totals, group: number): number {
    const double = this.plan.feedsOnlyItself && totals instanceof Sums ? totals.doubleOf(group) : Number.NaN;
    return Number.isFinite(double) ? this.dictionary.encodeUnlisted(double) : totals.result(group);
  }

  private replaceRow(group: number): void {
    const { relation } = this;
    const previous = this.rows[group] - 1;
    if (previous >= 0) {
      let column = 0;
      while (column < relation.arity && relation.data[previous * relation.arity + column] === relation.key[column])
        column++;
      if (column === relation.arity) return;
      relation.retire(previous);
      this.replacements++;
    }
    relation.append();
    this.rows[group] = relation.count;
  }

  private checkSettling(): void {
    this.roundsWithoutNewGroup = this.groups.count > this.groupsPublished ? 0 : this.roundsWithoutNewGroup + 1;
    this.groupsPublished = this.groups.count;
    if (this.roundsWithoutNewGroup <= ROUNDS_TO_SETTLE + this.groups.count) return;
    const message = `this rule's ${this.plan.totals[0].aggregate} never settles: it still improves after the limit of ${ROUNDS_TO_SETTLE} rounds`;
    throw failure(ExitCode.limit, "never-settles", message, {
      hint: "look for a cycle in the data that improves the value each time round, such as one of negative length",
    });
  }
}
