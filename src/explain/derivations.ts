import type { Value } from "../core/value.js";
import { leaf, NO_PREMISES, type Step } from "./explanation.js";
import type { Layers } from "./ranking/layers.js";
import type { Fact } from "./ranking/merges.js";
import type { Ranking } from "./ranking/ranking.js";
import type { Premise, Reason, Reasons } from "./reasons.js";
import { TimedDerivations } from "./time/timed-derivations.js";
import type { Wording, Words } from "./wording.js";

/** Among more premises than this, a set finds repeats faster. */
const MAX_PREMISES_COMPARED = 9;

/** In place of a position, for a fact whose premises are still being derived. */
const UNDER_WAY = -2;

interface Pending {
  readonly fact: Fact;
  reason: Reason | undefined;
}

/** Collects steps, one for each fact, with every premise before its conclusion. */
export class Derivations {
  readonly steps: Step[] = [];
  /** Absent for a program without time. */
  readonly timed: TimedDerivations | undefined;
  /** By row, the position of its step plus one. */
  private readonly positions: Map<Layers, Int32Array> = new Map();

  constructor(
    private readonly ranking: Ranking,
    readonly reasons: Reasons,
    readonly wording: Wording,
  ) {
    const { run } = ranking;
    this.timed = run.origins.history && new TimedDerivations(run, run.origins.history, this);
  }

  add(step: Step): number {
    return this.steps.push(step) - 1;
  }

  /** The step of a fact that holds. The row of a timed fact ends in the parts of its interval, unless it holds `at` a moment. */
  derive(predicate: string, ids: ArrayLike<number>, at?: Value): number {
    if (at !== undefined && this.timed?.isTimed(predicate)) return this.timed.ofMoment(predicate, ids, at);
    const timed = this.timed?.ofRow(predicate, ids);
    if (timed !== undefined) return timed;
    const layers = this.ranking.layersOf(predicate);
    return this.stepOf({ layers, row: layers.find(ids) });
  }

  /** The steps of some premises, each once. */
  stepsOf(premises: readonly Premise[]): readonly number[] {
    if (premises.length === 0) return NO_PREMISES;
    const positions = new Array<number>(premises.length);
    let mayRepeat = premises.length > MAX_PREMISES_COMPARED;
    for (let at = 0; at < premises.length; at++) {
      const premise = premises[at];
      positions[at] = "layers" in premise ? this.stepOf(premise) : this.add(premise);
      mayRepeat ||= positions.indexOf(positions[at]) < at;
    }
    return mayRepeat ? [...new Set(positions)] : positions;
  }

  wordsOf(premise: Premise, head?: Reason["head"]): Words {
    if (!("layers" in premise)) return premise;
    const { name } = premise.layers.rows;
    const ids = premise.layers.idsOf(premise.row);
    if (this.ranking.ownerOf(premise.layers)?.equalityRuleOf(name) === undefined)
      return this.wording.fact(name, ids, head);
    return leaf("derived", `${this.wording.value(ids[0])} = ${this.wording.value(ids[1])}`);
  }

  /** Depth first with a stack of its own, since a derivation may be far deeper than the call stack. */
  private stepOf(root: Fact): number {
    const known = this.positionOf(root);
    if (known >= 0) return known;
    const stack: Pending[] = [{ fact: root, reason: undefined }];
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const { fact, reason } = top;
      if (this.positionOf(fact) >= 0) stack.pop();
      else if (this.timed?.isListing(fact.layers.rows.name)) {
        this.positionsIn(fact.layers)[fact.row] = this.derive(fact.layers.rows.name, fact.layers.idsOf(fact.row)) + 1;
      } else if (reason) this.positionsIn(fact.layers)[fact.row] = this.add(this.conclude(fact, reason)) + 1;
      else {
        this.positionsIn(fact.layers)[fact.row] = UNDER_WAY + 1;
        top.reason = this.withCyclesClosed(this.reasons.of(fact));
        const { premises } = top.reason;
        for (let at = premises.length - 1; at >= 0; at--) {
          const premise = premises[at];
          if ("layers" in premise && this.positionOf(premise) < 0) stack.push({ fact: premise, reason: undefined });
        }
      }
    }
    return this.positionOf(root);
  }

  /** Only the final values of a total that converged can rest on themselves. */
  private withCyclesClosed(reason: Reason): Reason {
    const closes = (premise: Premise): boolean => "layers" in premise && this.positionOf(premise) === UNDER_WAY;
    if (!reason.premises.some(closes)) return reason;
    const closing = (premise: Premise): Step => {
      const { fact, verbalization } = this.wordsOf(premise);
      return { kind: "note", fact, verbalization, premises: NO_PREMISES, remark: "the cycle closes here" };
    };
    return { ...reason, premises: reason.premises.map((premise) => (closes(premise) ? closing(premise) : premise)) };
  }

  private conclude(concluded: Fact, { span, feeders, head, origin, premises }: Reason): Step {
    const { fact, verbalization } = this.wordsOf(concluded, head);
    if (!span) return { kind: "given", fact, verbalization, premises: NO_PREMISES, origin };
    const step: Step = {
      kind: "derived",
      fact,
      verbalization,
      premises: this.stepsOf(premises),
      rule: this.wording.rule(span),
    };
    if (!feeders) return step;
    return {
      ...step,
      otherRules: [...new Set(feeders)].filter((one) => one !== span).map((one) => this.wording.rule(one)),
    };
  }

  private positionOf({ layers, row }: Fact): number {
    return this.positionsIn(layers)[row] - 1;
  }

  private positionsIn(layers: Layers): Int32Array {
    let positions = this.positions.get(layers);
    if (!positions) {
      positions = new Int32Array(layers.rows.count);
      this.positions.set(layers, positions);
    }
    return positions;
  }
}
