import { headAtoms } from "../../analysis/formulas.js";
import type { Atom, Rule } from "../../analysis/rules.js";
import { type Ends, formatSuffix, positionOf } from "../../analysis/temporal/ends.js";
import type { Value } from "../../core/value.js";
import type { Scope } from "../../exec/scope.js";
import { takeApart } from "../../plan/aggregate-rule.js";
import type { PlanLiteral } from "../../plan/plan.js";
import { boundBy, positive } from "../../plan/terms.js";
import { Relation } from "../../store/relation.js";
import { type Interval, nextGap, rank, type Times } from "../../temporal/times.js";
import type { Derivations } from "../derivations.js";
import { leaf, type Step } from "../explanation.js";
import { type Bindings, matchPartly } from "../partial-match.js";
import type { FinishedRun } from "../ranking/ranking.js";
import { unify, type WhyNot } from "../why-not.js";
import { isWorthTelling } from "../wording.js";
import type { TimedDerivations } from "./timed-derivations.js";

const MAX_FACTS_SHOWN = 5;

/** Answers a question about a timed predicate, for each of its intervals or for the one that was asked about. */
export class TimedAnswers {
  private readonly asked: Interval | undefined;

  constructor(
    private readonly pattern: Atom,
    private readonly during: Ends<Value> | undefined,
    private readonly run: FinishedRun,
    private readonly derivations: Derivations,
    private readonly timed: TimedDerivations,
    private readonly whyNot: WhyNot,
  ) {
    this.asked = during && this.cutsOf(during);
  }

  /** The steps for those of the facts that hold when they are asked to. */
  holding(facts: readonly Int32Array[]): number[] {
    const { asked, timed, pattern } = this;
    return facts.flatMap((ids) => {
      const times = this.timesOf(ids);
      if (asked) return nextGap(times, asked[0]) < asked[1] ? [] : timed.ofFact(pattern.predicate, ids, asked);
      return times.flatMap((cut, at) => (at & 1 ? [] : timed.ofFact(pattern.predicate, ids, [cut, times[at + 1]])));
    });
  }

  /** Where each rule fails at the first instant that the facts lack, or with no instant, whatever the time. */
  missing(facts: readonly Int32Array[]): number {
    const { asked, during, pattern, derivations } = this;
    const cut = asked && facts.reduce((last, ids) => Math.max(last, nextGap(this.timesOf(ids), asked[0])), asked[0]);
    const scope = cut === undefined ? this.run.scope : this.scopeAt(cut);
    const attempts = this.whyNot.below(pattern.predicate, () => this.attempts(scope));
    const notes = facts.slice(0, MAX_FACTS_SHOWN).map((ids) => leaf("note", this.whenItHolds(ids, cut as number)));
    if (attempts.length + notes.length === 0) notes.push(leaf("note", "it is not given, and no rule derives it"));
    const { fact } = this.told("missing", positive(pattern), new Map());
    const premises = [...notes.map((note) => derivations.add(note)), ...attempts];
    return derivations.add({ ...leaf("missing", fact + (during ? formatSuffix(during) : "")), premises });
  }

  /** Where each rule fails on the facts of `scope`. The rule of an operator counts only for its own helper. */
  attempts(scope: Scope): number[] {
    const { pattern, derivations } = this;
    const { rules, predicates } = this.run.program;
    const isOwn = (rule: Rule): boolean => !rule.operator || !!predicates.get(pattern.predicate)?.isHelper;
    return rules.filter(isOwn).flatMap((rule) =>
      headAtoms(rule)
        .filter(({ predicate }) => predicate === pattern.predicate)
        .map((head) => {
          const reference = derivations.wording.rule(rule.span);
          const premises = this.attempt(rule, head, scope).map((step) => derivations.add(step));
          return derivations.add({ ...leaf("attempt", reference.text), rule: reference, premises });
        }),
    );
  }

  private attempt(rule: Rule, head: Atom, scope: Scope): Step[] {
    const known = unify(head, this.pattern, scope.dictionary);
    if (!known) return [leaf("note", `its head ${this.told("note", positive(head), new Map()).fact} does not fit`)];
    const { before, totals } = takeApart(rule);
    // That a negated fact holds at some time rules nothing out.
    const body = before.filter(
      (literal) => this.asked || literal.kind !== "not" || !this.timed.isTimed(literal.predicate),
    );
    const bound = boundBy(body);
    const asked = new Map([...known].filter(([name]) => bound.has(name)));
    const partial = matchPartly({ ...rule, body }, asked, scope);
    const { matched, bindings, failing } = partial;
    const steps = matched.filter(isWorthTelling).map((literal) => this.told("matched", literal, bindings));
    if (failing)
      return [
        ...steps,
        { ...this.told("failed", failing, bindings), premises: this.whyNot.obstacles(failing, partial) },
      ];
    if (totals.length > 0) return [...steps, leaf("note", "its totals give another result")];
    const reason = this.asked
      ? "it gives another fact"
      : "the whole body never holds at one time; ask about an instant to see why";
    return [...steps, leaf("note", reason)];
  }

  /** The intervals of a fact on either side of a cut at which it does not hold. */
  private whenItHolds(ids: Int32Array, cut: number): string {
    const times = this.timesOf(ids);
    const passed = rank(times, cut) & ~1;
    const nearest = [passed - 2, passed].filter((at) => at >= 0 && at < times.length);
    const texts = nearest.map((at) =>
      formatSuffix(this.timed.history.timeline.endsOf(times[at], times[at + 1])).slice(1),
    );
    return `nearest to that, ${this.derivations.wording.fact(this.pattern.predicate, [...ids]).fact} holds on ${texts.join(" and ")}`;
  }

  private told(kind: Step["kind"], literal: PlanLiteral, bindings: Bindings): Step {
    return this.derivations.wording.literal(kind, literal, (name) => bindings.get(name));
  }

  private timesOf(ids: Int32Array): Times {
    const relation = this.timed.history.timed(this.run.scope.relation(this.pattern.predicate));
    relation.rows.key.set(ids);
    return relation.find();
  }

  /** The ends need not be whole ticks. */
  private cutsOf({ start, end, startClosed, endClosed }: Ends<Value>): Interval {
    const { timeline } = this.timed.history;
    const [first, last] = [start, end].map((time) =>
      Number.isFinite(positionOf(time)) ? timeline.cutAt(time) : positionOf(time),
    );
    return [startClosed ? first : first + 1 - (first & 1), endClosed || last & 1 ? last + 1 : last];
  }

  private scopeAt(cut: number): Scope {
    const { scope } = this.run;
    const snapshots = new Map<string, Relation>();
    const snapshotOf = (name: string): Relation => {
      const all = this.timed.history.timed(scope.relation(name));
      const snapshot = new Relation(name, all.rows.arity);
      for (let row = 0; row < all.rows.count; row++) {
        snapshot.loadKey(all.rows, row);
        if (rank(all.timesOf(row), cut) & 1) snapshot.append();
      }
      snapshots.set(name, snapshot);
      return snapshot;
    };
    return { ...scope, relation: (name) => snapshots.get(name) ?? snapshotOf(name) };
  }
}
