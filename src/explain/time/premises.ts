import type { Atom, AtomLiteral } from "../../analysis/rules.js";
import { directionOf, type Stamp, type TimeOperator } from "../../analysis/temporal/model.js";
import type { PlanRule } from "../../plan/plan.js";
import { isPositive } from "../../plan/terms.js";
import type { History } from "../../temporal/history.js";
import { motionOf } from "../../temporal/operators.js";
import { type Interval, isAlways, subtract, type Times } from "../../temporal/times.js";
import type { Episode, Trace } from "../../temporal/trace.js";
import { leaf, type Step } from "../explanation.js";
import type { FinishedRun } from "../ranking/ranking.js";
import { isWorthTelling, type Wording } from "../wording.js";

/** An episode, a fact that holds always, or a finished leaf. */
export type Premise = Episode | { readonly name: string; readonly ids: Int32Array } | Step;

type Values = ReadonlyMap<string, number>;

/** Finds the earlier episodes and the other premises from which an episode followed. */
export class EpisodePremises {
  private readonly trace: Trace;

  constructor(
    private readonly run: FinishedRun,
    private readonly history: History,
    private readonly wording: Wording,
  ) {
    this.trace = history.trace as Trace;
  }

  of(episode: Episode, [start, end]: Interval = [episode.start, episode.end]): Premise[] {
    const { name, ids, cause } = episode;
    switch (cause?.kind) {
      case undefined:
        return this.earlier(episode, name, ids, [start - 1, end + 1]);
      case "solved":
        return [leaf("note", "the totals of its recursion at that time")];
      case "stamp": {
        const { arity, data } = this.run.scope.relation(cause.source);
        const row = data.subarray(cause.row * arity, (cause.row + 1) * arity);
        return cause.stamp.origin === "rule"
          ? this.facts(episode, cause.source, row, [-Infinity, Infinity]).slice(0, 1)
          : [];
      }
      case "total": {
        const matches = cause.matches.filter((match) => match.start < end && match.end > start);
        const totals = cause.totals.map(
          ({ column, aggregate }) => `${this.wording.value(ids[column])} = ${aggregate}(…)`,
        );
        return [
          ...matches.flatMap((match) => this.of(match, overlap(match, [start, end]))),
          ...totals.map((total) => leaf("condition", total)),
        ];
      }
      case "rule": {
        const { rule, values } = cause;
        const { operator } = rule;
        if (operator && operator.kind !== "stamp") return this.ofOperator(episode, rule, operator, values);
        const premises = this.ofBody(episode, rule, values as Values, [start, end]);
        return cause.isRepeated ? [...premises, leaf("note", "each step leads to the next")] : premises;
      }
    }
  }

  private ofBody(episode: Episode, { body }: PlanRule, values: Values, during: Interval): Premise[] {
    return body.flatMap((literal): Premise[] => {
      if (literal.kind !== "atom") {
        const kind = literal.kind === "not" ? "absent" : "condition";
        return isWorthTelling(literal) ? [this.wording.literal(kind, literal, (name) => values.get(name))] : [];
      }
      const { predicate } = literal;
      const found = this.facts(episode, predicate, this.ground(literal, values), during);
      if (this.run.program.predicates.get(predicate)?.isPartOfBody)
        return found.flatMap((one) => ("serial" in one ? this.of(one, overlap(one, during)) : one));
      // A row of totals or a trigger is the planner's own, and stands for its premises.
      const role = this.trace.helpers.get(predicate)?.role;
      if (role !== "totals" && role !== "trigger") return found;
      return found.flatMap((one) => ("serial" in one ? this.of(one, overlap(one, during)) : []));
    });
  }

  private ofOperator(
    episode: Episode,
    rule: PlanRule,
    operator: Exclude<TimeOperator, Stamp>,
    values?: Values,
  ): Premise[] {
    const { image, reach, isBounded } = motionOf(operator, this.history.timeline);
    const { start, end } = episode;
    const margin = isBounded ? 2 * reach + 2 : Infinity;
    const direction = directionOf(operator);
    const seen: Interval = [direction < 0 ? start : start - margin, direction > 0 ? end : end + margin];
    const idsOf = (atom: AtomLiteral): Int32Array => (values ? this.ground(atom, values) : episode.ids);
    const atoms = rule.body.filter(isPositive);
    const last = atoms[atoms.length - 1];
    const candidates = this.facts(episode, last.predicate, idsOf(last), seen);
    const episodes = candidates.filter((one) => "serial" in one);
    if (episodes.length === 0) return candidates;

    if (operator.kind.startsWith("al")) {
      // A box needs each instant that the matching diamond would accept.
      const kind = { alwaysPast: "oncePast", alwaysFuture: "onceFuture", allOfUnit: "someOfUnit" }[
        operator.kind as string
      ];
      const reached = motionOf({ ...operator, kind } as typeof operator, this.history.timeline).image;
      return episodes.filter((one) => isFilled(overlap(episode, reached(one.start, one.end))));
    }
    let unexplained: Times = [start, end];
    const witnesses = (direction > 0 && atoms.length > 1 ? episodes.toReversed() : episodes).filter((one) => {
      const rest = subtract(unexplained, overlap(episode, image(one.start, one.end)));
      const helps = rest.join() !== unexplained.join();
      unexplained = rest;
      return helps;
    });
    if (atoms.length === 1) return witnesses;
    // The left operand holds between the two instants, and perhaps at neither.
    const from = direction > 0 ? Math.min(start - 1, ...witnesses.map((one) => one.end - 1)) : start;
    const to = direction > 0 ? end : Math.max(end + 1, ...witnesses.map((one) => one.start + 1));
    return [...this.facts(episode, atoms[0].predicate, idsOf(atoms[0]), [from, to]), ...witnesses];
  }

  /** The earlier episodes of a fact in an interval, or else the fact itself if it holds always. */
  private facts(episode: Episode, name: string, ids: Int32Array, during: Interval): Premise[] {
    const found = this.earlier(episode, name, ids, during);
    if (found.length > 0) return found;
    const relation = this.history.timed(this.run.scope.relation(name));
    relation.rows.key.set(ids);
    return isAlways(relation.find()) ? [{ name: this.trace.nameOf(name), ids }] : [];
  }

  private earlier({ serial }: Episode, name: string, ids: Int32Array, [start, end]: Interval): Episode[] {
    return this.trace.episodesOf(name, ids, start, end).filter((other) => other.serial < serial);
  }

  private ground({ terms }: Atom, values: Values): Int32Array {
    const { dictionary } = this.run.scope;
    return Int32Array.from(terms, (term) =>
      term.kind === "constant" ? dictionary.encode(term.value) : (values.get(term.name) as number),
    );
  }
}

function overlap({ start, end }: Episode, [from, to]: Interval): Interval {
  return [Math.max(start, from), Math.max(start, from, Math.min(end, to))];
}

function isFilled([start, end]: Interval): boolean {
  return start < end;
}
