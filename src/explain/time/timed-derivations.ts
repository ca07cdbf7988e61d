import type { Rule } from "../../analysis/rules.js";
import { formatSuffix, PART_NAMES } from "../../analysis/temporal/ends.js";
import { TIME_FEATURE } from "../../analysis/temporal/model.js";
import type { Value } from "../../core/value.js";
import { isNullId } from "../../store/ids.js";
import type { History } from "../../temporal/history.js";
import type { Interval } from "../../temporal/times.js";
import type { Episode, Trace } from "../../temporal/trace.js";
import { NO_PREMISES, type Step } from "../explanation.js";
import type { FinishedRun } from "../ranking/ranking.js";
import type { Wording, Words } from "../wording.js";
import { EpisodePremises, type Premise } from "./premises.js";

/** Stands where a rule would, for a step that only puts touching intervals together. */
const MERGING = { text: "joining its intervals" };
const PERSISTING = { text: "nothing changing" };
/** Rules that apply the same operator to the same predicate share its steps, so those have no place in the text. */
const OPERATING = { text: "its operator" };

/** The derivation so far, which also derives the premises that have no time. */
interface StepList {
  readonly steps: readonly Step[];
  readonly wording: Wording;
  add(step: Step): number;
  derive(predicate: string, ids: ArrayLike<number>): number;
}

/** Adds the steps of facts that hold on intervals to a derivation. */
export class TimedDerivations {
  private readonly trace: Trace;
  private readonly premises: EpisodePremises;
  private readonly positions: Map<Episode | string, number> = new Map();
  /** By the name of a `p@temporalAtom`, the `p` whose intervals it lists. */
  private readonly listed: ReadonlyMap<string, string>;

  constructor(
    private readonly run: FinishedRun,
    readonly history: History,
    private readonly derivations: StepList,
  ) {
    this.trace = history.trace as Trace;
    this.premises = new EpisodePremises(run, history, derivations.wording);
    const externals = run.program.strata.flatMap((stratum) => stratum.externals);
    const lists = externals.filter(({ feature, writes }) => feature === TIME_FEATURE && !this.isTimed(writes[0]));
    this.listed = new Map(lists.map(({ reads, writes }) => [writes[0], reads[0]]));
  }

  isTimed(predicate: string): boolean {
    return this.history.settings.timed.has(predicate);
  }

  /** Whether the predicate lists the intervals of another, for `@temporalAtom`. */
  isListing(predicate: string): boolean {
    return this.listed.has(predicate);
  }

  /** The step for a row that ends in the parts of an interval. Undefined if the predicate has no such rows. */
  ofRow(predicate: string, row: ArrayLike<number>): number | undefined {
    const name = this.isTimed(predicate) ? predicate : this.listed.get(predicate);
    if (name === undefined) return undefined;
    const { dictionary } = this.run.scope;
    const ids = Int32Array.from(row).subarray(0, -PART_NAMES.length);
    if (!this.isTimed(name)) return this.derivations.derive(name, ids);
    const parts = Array.from(row).slice(ids.length);
    const [start, end, startClosed, endClosed] = parts.map((id) => dictionary.decode(id));
    const cuts = this.history.timeline.cutsOf({ start, end, startClosed: !!startClosed, endClosed: !!endClosed });
    return this.ofFact(name, ids, [isNullId(parts[0]) ? -Infinity : cuts[0], isNullId(parts[1]) ? Infinity : cuts[1]]);
  }

  /** The step for a fact on an interval on all of which it holds. */
  ofFact(name: string, ids: Int32Array, [start, end]: Interval): number {
    const key = `${name} ${ids} ${start} ${end}`;
    const known = this.positions.get(key);
    if (known !== undefined) return known;
    const premises = this.trace.episodesOf(name, ids, start, end).map((episode) => this.ofEpisode(episode));
    const position =
      premises.length === 1
        ? premises[0]
        : this.derivations.add(
            premises.length === 0
              ? this.timelessGiven(name, ids)
              : { kind: "derived", ...this.words({ name, ids, start, end }), premises, rule: MERGING },
          );
    this.positions.set(key, position);
    return position;
  }

  /** The step for a fact that holds at a moment. It concludes with the plain fact, as that is printed. */
  ofMoment(name: string, ids: ArrayLike<number>, moment: Value): number {
    const { derivations } = this;
    const cut = this.history.timeline.cutAt(moment);
    const step = derivations.steps[this.ofFact(name, Int32Array.from(ids), [cut, cut + 1])];
    return derivations.add({ ...step, ...derivations.wording.fact(name, Array.from(ids)) });
  }

  /** Depth first with a stack of its own, since a state may have been carried through many thousands of steps. */
  private ofEpisode(root: Episode): number {
    const stack: { episode: Episode; premises?: readonly Premise[] }[] = [{ episode: root }];
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const { episode, premises } = top;
      if (this.positions.has(episode)) stack.pop();
      else if (premises) this.positions.set(episode, this.conclude(episode, premises));
      else {
        top.premises = this.premises.of(episode);
        for (const premise of top.premises.toReversed()) if ("serial" in premise) stack.push({ episode: premise });
      }
    }
    return this.positions.get(root) as number;
  }

  private conclude(episode: Episode, found: readonly Premise[]): number {
    const { derivations, run } = this;
    const { cause } = episode;
    const words = this.words(episode);
    if (cause?.kind === "stamp" && cause.stamp.origin !== "rule") {
      const { arity, data } = run.scope.relation(cause.source);
      const row = data.subarray(cause.row * arity, (cause.row + 1) * arity);
      const origin = run.origins.sourceOf(cause.source, cause.row, [...row], run.scope.dictionary);
      return derivations.add({ kind: "given", ...words, premises: NO_PREMISES, origin });
    }
    const premises = [...new Set(found.map((premise) => this.positionOf(premise)))];
    if (cause?.kind === "stamp") return derivations.add({ ...derivations.steps[premises[0]], ...words });
    const origin: Rule | undefined = cause && run.program.rules["rule" in cause ? cause.rule.origin : cause.origin];
    return derivations.add({ kind: "derived", ...words, premises, rule: this.ruleOf(origin) });
  }

  private ruleOf(origin: Rule | undefined): Step["rule"] {
    if (!origin) return PERSISTING;
    const { operator, span } = origin;
    return operator && operator.kind !== "stamp" ? OPERATING : this.derivations.wording.rule(span);
  }

  private positionOf(premise: Premise): number {
    if ("serial" in premise) return this.positions.get(premise) as number;
    if ("kind" in premise) return this.derivations.add(premise);
    const { name, ids } = premise;
    return this.isTimed(name)
      ? this.derivations.add(this.timelessGiven(name, ids))
      : this.derivations.derive(name, ids);
  }

  private timelessGiven(name: string, ids: Int32Array): Step {
    const { origins, scope } = this.run;
    const relation = scope.relation(name);
    relation.key.set(ids);
    const origin = origins.sourceOf(name, relation.find(), [...ids], scope.dictionary);
    return { kind: "given", ...this.derivations.wording.fact(name, [...ids]), premises: NO_PREMISES, origin };
  }

  private words({ name, ids, start, end }: Pick<Episode, "name" | "ids" | "start" | "end">): Words {
    const { fact, verbalization } = this.derivations.wording.fact(name, [...ids]);
    const suffix = formatSuffix(this.history.timeline.endsOf(start, end));
    const isDescribed = verbalization !== fact && suffix !== "";
    return {
      fact: fact + suffix,
      verbalization: isDescribed ? `${verbalization} during ${suffix.slice(1)}` : verbalization + suffix,
    };
  }
}
