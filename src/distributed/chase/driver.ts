import type { ExternalRule } from "../../analysis/rules.js";
import { NULL } from "../../core/types.js";
import { blameRule } from "../../exec/faults.js";
import type { Monitor } from "../../exec/monitor.js";
import { hasEffect, stratumWrites } from "../../plan/access.js";
import { findPivots } from "../../plan/pivots.js";
import type { Deepening, PlanStratum } from "../../plan/plan.js";
import { distinct } from "../../plan/terms.js";
import { fetchAll } from "../cluster.js";
import { asJobError } from "../spark/faults.js";
import { endlessNulls, shapeCount } from "../sql/gates.js";
import { type Input, selectAs } from "../sql/input.js";
import { contributionsOf, offersOf, typeStratum } from "./inference.js";
import { SETTLED_NULLS, StratumRunner } from "./stratum-runner.js";
import type { Catalogue, Workspace } from "./workspace.js";

/** Moves the facts that have to compete for a minimum or maximum, and works out the stratum's types and keys. */
export function prepare(stratum: PlanStratum, catalogue: Catalogue): void {
  for (const { from, to } of stratum.moves) {
    const [source, target] = [from, to].map((name) => catalogue.relations.get(name));
    if (source.types) target.widen(source.types);
    [target.segments, source.segments] = [source.segments, []];
  }
  typeStratum(stratum, catalogue);
  chooseKeys(stratum, catalogue);
}

/** Spreads the relations of a recursion by a value that all its rules pass along, so that no row changes partition. */
function chooseKeys(stratum: PlanStratum, { relations }: Catalogue): void {
  const isPlain = stratum.rules.every((rule) => !hasEffect(rule, "offer", "equate", "violate"));
  const [pivots = []] = stratum.recursive && isPlain ? findPivots(stratum) : [];
  for (const [name, column] of pivots) {
    relations.get(name).key = column;
    const aggregation = stratum.aggregations.find(({ relation }) => relation === name);
    if (aggregation) relations.get(contributionsOf(name)).key = aggregation.groupColumns.indexOf(column);
  }
}

/** Evaluates a plan on a cluster, in the same steps as the local engine. */
export class Driver {
  /** The runners that a later round of the chase takes up again. */
  private readonly resumable: Map<number, StratumRunner> = new Map();

  constructor(
    private readonly workspace: Workspace,
    private readonly monitor: Monitor,
    /** Gives the number of new facts. */
    private readonly runExternal: (rule: ExternalRule) => Promise<number>,
  ) {}

  async run(): Promise<void> {
    const { workspace, monitor } = this;
    const { strata, origins, wanted } = workspace.plan;
    const resumed = new Set(strata.flatMap((stratum) => stratum.deepening?.strata ?? []));
    try {
      for (const [index, stratum] of strata.entries()) {
        monitor.progress.enterStratum(index + 1, strata.length);
        await this.runStratum(stratum, index, resumed.has(index));
        for (const name of stratum.lastUses ?? []) if (!wanted.has(name)) workspace.relations.get(name).segments = [];
        await workspace.sweep();
      }
    } catch (thrown) {
      throw blameRule(asJobError(thrown), origins[monitor.rule ?? -1]?.span);
    }
  }

  private async runStratum(stratum: PlanStratum, index: number, isResumed: boolean): Promise<void> {
    for (const external of stratum.externals) await this.runBody(external);
    prepare(stratum, this.workspace);
    const runner = new StratumRunner(stratum, this.workspace, this.monitor);
    if (isResumed) this.resumable.set(index, runner);
    await runner.saturate();
    const { deepening } = stratum;
    await runner.complete(deepening && (() => this.deepen(deepening, index)));
    if (!isResumed) runner.close();
  }

  private async runBody(external: ExternalRule): Promise<void> {
    const { monitor, workspace } = this;
    try {
      const facts = await this.runExternal(external);
      // It has no id among the rules, so its span is added below.
      monitor.record({ rule: workspace.plan.origins.length, facts, milliseconds: 0 });
    } catch (thrown) {
      throw blameRule(asJobError(thrown), external.span);
    }
  }

  /** Releases waiting triggers, round by round, until enough rounds in a row have brought no fact of a new shape. */
  private async deepen({ gates, strata, watched, width }: Deepening, current: number): Promise<void> {
    const { relations, plan, cluster } = this.workspace;
    const isWaiting = (): boolean =>
      gates.some((gate) => relations.get(offersOf(gate)).rows > relations.get(gate).rows);
    const written = distinct(strata.flatMap((index) => stratumWrites(plan.strata[index])));
    const countShapes = async (): Promise<number> => {
      const [[count]] = await fetchAll(cluster, shapeCount(this.inputsOf(watched)));
      return Number(count);
    };
    let shapes = isWaiting() ? await countShapes() : 0;
    for (let quiet = 0; quiet <= width && isWaiting(); ) {
      await this.release(gates, [...written, ...gates.map(offersOf)]);
      for (const index of strata) {
        const runner = this.resumable.get(index) as StratumRunner;
        await runner.saturate();
        if (index !== current) await runner.complete();
      }
      const before = shapes;
      shapes = await countShapes();
      quiet = shapes > before ? 0 : quiet + 1;
    }
  }

  /** Starts a chase round: the nulls so far become constants, so that every waiting trigger fires. */
  private async release(gates: readonly string[], holders: readonly string[]): Promise<void> {
    const { workspace } = this;
    const settled = workspace.relations.get(SETTLED_NULLS);
    settled.widen([NULL]);
    await workspace.insert(settled, this.inputsOf(holders).flatMap(endlessNulls));
    for (const gate of gates) {
      const [offered] = this.inputsOf([offersOf(gate)]);
      if (offered) await workspace.insert(workspace.relations.get(gate), [selectAs(offered, offered.types)]);
    }
  }

  private inputsOf(names: readonly string[]): Input[] {
    return names.flatMap((name) => this.workspace.relations.get(name).all() ?? []);
  }
}
