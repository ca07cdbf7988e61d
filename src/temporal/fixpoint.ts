import { directionOf, type Stamp, type TimeOperator } from "../analysis/temporal/model.js";
import { ruleReads, ruleWrites, stratumReads, stratumWrites } from "../plan/access.js";
import type { PlanRule, PlanStratum } from "../plan/plan.js";
import { distinct, isPositive } from "../plan/terms.js";
import { applyOperator } from "./apply-operator.js";
import type { Context } from "./context.js";
import { Growth } from "./growth.js";
import { changesOf, Horizon, type Recursion } from "./horizon.js";
import { sameTerms } from "./match.js";
import { type Motion, mirrorMotion, motionOf } from "./operators.js";
import { Plateaus } from "./plateaus.js";
import { Sweep } from "./sweep.js";
import type { TimedRelation } from "./timed-relation.js";
import type { Carrier } from "./timed-rule.js";
import { mirror } from "./times.js";

export type OperatorRule = PlanRule & { readonly operator: Exclude<TimeOperator, Stamp> };

/** What the operators of a stratum mean for its other rules. */
export interface OperatorSummary {
  readonly carriers: ReadonlyMap<string, Carrier>;
  /** The least distance over which the recursion looks, in ticks. */
  readonly delay: number;
  /** To be called when all that holds at a cut has been derived. */
  readonly finishInstant: (cut: number) => void;
}

/** What a stratum's rules without operators do in the sweeps. */
export interface SweptRules {
  /** Relations that it gives times, in case they are not the stratum's own. */
  readonly targets: readonly TimedRelation[];
  prepare(summary: OperatorSummary): void;
  /** Sweeps until nothing has grown behind the sweep. */
  run(summary: OperatorSummary): void;
}

export function hasMotion(rule: PlanRule): rule is OperatorRule {
  return rule.operator !== undefined && rule.operator.kind !== "stamp";
}

/** Takes the operators and joins of a stratum to their fixpoint over all of time. */
export class Fixpoint {
  readonly sweep: Sweep = new Sweep();
  readonly growth: Growth;
  private readonly operators: readonly OperatorRule[];
  /** 1 if the operators look only at the past, -1 if only at the future, and otherwise 0. */
  private readonly direction: number;

  constructor(
    private readonly stratum: PlanStratum,
    private readonly context: Context,
  ) {
    this.growth = new Growth(this.sweep, context.monitor, context.history.trace);
    this.operators = stratum.rules.filter(hasMotion);
    const directions = distinct(this.operators.map(({ operator }) => directionOf(operator))).filter((one) => one !== 0);
    this.direction = stratum.recursive && directions.length === 1 ? directions[0] || 0 : 0;
  }

  /** A recursion towards the past is evaluated in a mirror, so that its sweep goes the way that its facts spread. */
  reach(rules: SweptRules): void {
    const { stratum, context } = this;
    const names = distinct([...stratumReads(stratum), ...stratumWrites(stratum)]).filter(context.isTimed);
    const touched = names.map(context.relation);
    const mirrored = this.direction < 0 ? distinct([...touched, ...rules.targets]) : [];
    for (const relation of mirrored) relation.transform(mirror);
    this.reachForwards(rules, touched);
    for (const relation of mirrored) relation.transform(mirror);
    this.growth.reset(context.history.window);
  }

  private reachForwards(rules: SweptRules, touched: readonly TimedRelation[]): void {
    const { stratum, context, growth, operators, direction } = this;
    const { timeline, window, settings } = context.history;
    const plain = operators.map(({ operator }) => motionOf(operator, timeline));
    const motions = direction < 0 ? plain.map(mirrorMotion) : plain;
    growth.reset(window, direction < 0);
    this.sweep.reset();

    let horizon: Horizon | undefined;
    let plateaus: Plateaus | undefined;
    if (stratum.recursive && operators.length > 0) {
      const recursion: Recursion = {
        motions,
        touched,
        written: stratumWrites(stratum).map(context.relation),
        isFactwise: isFactwise(stratum),
      };
      const changes = changesOf(recursion);
      if (!settings.window) horizon = new Horizon(recursion, changes, growth, context);
      if (direction !== 0) plateaus = new Plateaus(recursion, changes, growth);
    }
    const summary: OperatorSummary = {
      carriers: this.carriers(motions),
      delay: Math.min(...motions.map(({ delay }) => delay)),
      finishInstant: (cut) => plateaus?.cross(cut),
    };
    for (const [at, rule] of operators.entries()) applyOperator(rule, motions[at], context, growth);
    rules.prepare(summary);
    if (horizon) horizon.pursue(() => rules.run(summary));
    else rules.run(summary);
  }

  private carriers(motions: readonly Motion[]): Map<string, Carrier> {
    const carriers = new Map<string, Carrier>();
    this.operators.forEach((rule, at) => {
      if (rule.body.length > 1 || directionOf(rule.operator) !== (this.direction || 1)) return;
      carriers.set(ruleWrites(rule)[0], {
        source: this.context.relation(ruleReads(rule)[0]),
        image: motions[at].image,
      });
    });
    return carriers;
  }
}

function isFactwise(stratum: PlanStratum): boolean {
  const written = stratumWrites(stratum);
  return stratum.rules.every(({ body, effects }) =>
    body
      .filter(isPositive)
      .filter(({ predicate }) => written.includes(predicate))
      .every(({ terms }) => effects.every((effect) => effect.kind === "insert" && sameTerms(terms, effect.atom.terms))),
  );
}
