import { mayBe, NULL } from "../../core/types.js";
import type { Monitor } from "../../exec/monitor.js";
import { withoutImplicitLedgers } from "../../lower/stratum.js";
import { gatesOf, hasEffect, mergesNulls, ruleReads, stratumWrites } from "../../plan/access.js";
import type { PlanRule, PlanStratum } from "../../plan/plan.js";
import { distinct } from "../../plan/terms.js";
import { admitted } from "../sql/gates.js";
import { rewritten } from "../sql/merges.js";
import { Aggregator } from "./aggregator.js";
import { checkConstraints, mergeNulls } from "./equalities.js";
import { risksOf, ruleOut } from "./faults.js";
import { type Feed, feedsOf, takeBatch } from "./feed.js";
import { contributionsOf, offersOf } from "./inference.js";
import type { Relation } from "./relation.js";
import type { Workspace } from "./workspace.js";

/** The endless nulls of earlier chase rounds, which count as constants. */
export const SETTLED_NULLS: string = "settled#";

/** Takes one stratum to its fixpoint, with one job for each relation that has something new in a round. */
export class StratumRunner {
  private readonly feeds: ReadonlyMap<string, readonly Feed[]>;
  /** By the relation of their contributions. */
  private readonly aggregators: ReadonlyMap<string, Aggregator>;
  /** The triggers that have fired, by the relation of those that were offered. */
  private readonly gates: ReadonlyMap<string, Relation>;
  /** The relations that it may have to derive again, and what each held at the start. */
  private readonly starts: Map<Relation, Relation> = new Map();
  private hasPublished: boolean = false;

  constructor(
    private readonly stratum: PlanStratum,
    private readonly workspace: Workspace,
    private readonly monitor: Monitor,
  ) {
    const { relations } = workspace;
    this.feeds = feedsOf(stratum.rules, stratum, workspace);
    this.aggregators = new Map(
      stratum.aggregations.map((one) => [contributionsOf(one.relation), new Aggregator(one, stratum.rules, workspace)]),
    );
    this.gates = new Map(gatesOf(stratum).map((name) => [offersOf(name), relations.get(name)]));
    const changing = mergesNulls(stratum) ? [...stratumWrites(stratum), ...this.feeds.keys()] : stratum.rederived;
    for (const name of distinct(changing)) {
      const start = relations.get(workspace.freshName("start"));
      start.segments = relations.get(name).segments;
      this.starts.set(relations.get(name), start);
    }
  }

  /** Runs the rules until none has anything new to read. It may be called again once its inputs have grown. */
  saturate(): Promise<void> {
    return this.drain((receiver) => this.aggregators.get(receiver)?.plan.recursive ?? true);
  }

  /**
   * Finishes a saturated stratum: its other totals, its equalities and its constraints. `deepen` runs its further chase
   * rounds, which are lost with every merge.
   */
  async complete(deepen?: () => Promise<void>): Promise<void> {
    const { stratum, workspace } = this;
    const merge = async (): Promise<boolean> => {
      if (!mergesNulls(stratum) || !(await mergeNulls(stratum, workspace))) return false;
      if (deepen) workspace.relations.get(SETTLED_NULLS).segments = [];
      await this.startAgain();
      await this.saturate();
      return true;
    };
    do {
      // Further rounds are dear, so all that can be merged without them comes first.
      if (deepen) while (await merge());
      await deepen?.();
      await this.settleTotals();
    } while (await merge());
    await checkConstraints(stratum, workspace);
  }

  /** Frees what only a further round would need. */
  close(): void {
    const own = [...this.aggregators.keys(), ...this.gates.keys()].map((name) => this.workspace.relations.get(name));
    for (const relation of [...own, ...this.starts.values()]) relation.segments = [];
  }

  private async drain(takesPart: (receiver: string) => boolean): Promise<void> {
    const receivers = [...this.feeds].filter(([receiver]) => takesPart(receiver));
    for (let hasRun = true; hasRun; ) {
      hasRun = false;
      for (const [receiver, feeds] of receivers) {
        if ((await this.deliver(receiver, feeds)) !== undefined) hasRun = true;
      }
      if (hasRun) this.monitor.nextRound();
      await this.workspace.sweep();
    }
  }

  /** Gives the number of new facts, or undefined if the feeds had nothing new to read. */
  private async deliver(receiver: string, feeds: readonly Feed[]): Promise<number | undefined> {
    const { workspace, monitor } = this;
    const { matches, queries } = takeBatch(feeds);
    if (matches.length === 0) return undefined;
    // One job runs all the rules. The last is named for it, as recursive rules tend to come last.
    const rule = matches[matches.length - 1].rule.origin;
    monitor.enter(rule, []);
    await ruleOut(risksOf(matches, workspace), workspace);
    const facts = queries.length > 0 ? await this.receive(receiver, queries) : 0;
    monitor.record({ rule, facts, milliseconds: 0 });
    return facts;
  }

  private async receive(receiver: string, queries: readonly string[]): Promise<number> {
    const { workspace } = this;
    const aggregator = this.aggregators.get(receiver);
    if (aggregator) return aggregator.plan.recursive ? aggregator.improve(queries) : aggregator.publish(queries);
    const relation = workspace.relations.get(receiver);
    const cursor = { seen: relation.lastSerial };
    const added = await workspace.insert(relation, queries);
    const [fired, offered] = [this.gates.get(receiver), relation.delta(cursor)];
    if (!fired || !offered) return added;
    return workspace.append(fired, admitted(offered, fired.all(), workspace.relations.get(SETTLED_NULLS).all()));
  }

  private async settleTotals(): Promise<void> {
    if (!this.hasPublished) {
      this.hasPublished = true;
      for (const [receiver, { plan }] of this.aggregators) {
        if (!plan.recursive) await this.deliver(receiver, this.feeds.get(receiver) ?? []);
      }
      await this.saturate();
    }
    if (this.stratum.rederived.length === 0) return;
    do await this.rederive();
    while (await this.recount());
  }

  /** Throws away what may hold an outgrown value, and derives it again from the totals as they stand. */
  private async rederive(): Promise<void> {
    for (const name of this.stratum.rederived) await this.reset(this.workspace.relations.get(name));
    await this.drain((receiver) => !this.aggregators.has(receiver));
  }

  /** Adds up the final facts where a ledger may have taken two of them for one. True if a total was too low. */
  private async recount(): Promise<boolean> {
    const { stratum, workspace } = this;
    const contributing = stratum.rules.filter((rule) => hasEffect(rule, "contribute"));
    const isInexact = (rule: PlanRule): boolean =>
      withoutImplicitLedgers(rule) !== rule && ruleReads(rule).some((name) => stratum.rederived.includes(name));
    if (!contributing.some(isInexact)) return false;
    let hasChanged = false;
    for (const [receiver, feeds] of feedsOf(contributing.map(withoutImplicitLedgers), stratum, workspace)) {
      const aggregator = this.aggregators.get(receiver) as Aggregator;
      if (!aggregator.plan.recursive) continue;
      aggregator.ledger.segments = [];
      if (await this.deliver(receiver, feeds)) hasChanged = true;
    }
    return hasChanged;
  }

  /**
   * After a merge the stratum is derived afresh, with each null replaced as it is made. A null is named by its
   * frontier, so those whose frontiers have become equal are one null without further work.
   */
  private async startAgain(): Promise<void> {
    for (const relation of this.starts.keys()) await this.reset(relation);
    this.hasPublished = false;
  }

  private async reset(relation: Relation): Promise<void> {
    const { workspace } = this;
    const { merged } = workspace;
    const { segments } = this.starts.get(relation) as Relation;
    const holdsNulls = segments.some(({ types }) => types.some((type) => mayBe(type, NULL)));
    const given = holdsNulls ? relation.read(segments) : undefined;
    for (const feed of this.feeds.get(relation.name) ?? []) feed.restart();
    relation.segments = given && merged ? [] : segments;
    if (given && merged) await workspace.insert(relation, [rewritten(given, merged, given.types)]);
  }
}
