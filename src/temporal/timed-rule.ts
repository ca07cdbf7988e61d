import type { Term } from "../analysis/rules.js";
import { formatInterval } from "../analysis/temporal/ends.js";
import { Contradiction, violation } from "../exec/faults.js";
import { hasEffect } from "../plan/access.js";
import type { Effect, Invention, PlanRule } from "../plan/plan.js";
import { boundBy, variable, variablesIn } from "../plan/terms.js";
import type { Context } from "./context.js";
import type { Growth } from "./growth.js";
import { sameTerms } from "./match.js";
import type { Image } from "./operators.js";
import type { Sweep } from "./sweep.js";
import { TimedJoin } from "./timed-join.js";
import type { TimedRelation } from "./timed-relation.js";
import { isAlways, rank, subtract } from "./times.js";
import type { Cause } from "./trace.js";

/** Where the matches of a rule go, for one of its effects. */
export interface Outlet {
  readonly relation: TimedRelation;
  readonly terms: readonly Term[];
}

/** An operator that moves each fact of `source` forwards in time. */
export interface Carrier {
  readonly source: TimedRelation;
  readonly image: Image;
}

interface Head {
  readonly relation: TimedRelation;
  readonly places: readonly number[];
}

/** A head that one atom of the body carries forwards unchanged, as in `p(X) :- <->[0,1] p(X), not q(X).` */
interface Loop extends Head {
  readonly atom: number;
  readonly image: Image;
}

/** A rule without an operator: it gives its heads the intervals on which its body holds. */
export class TimedRule {
  readonly join: TimedJoin;
  readonly outlets: readonly Outlet[];
  private readonly heads: readonly Head[];
  private readonly invent: (() => void) | undefined;
  private loops: readonly Loop[] = [];

  constructor(
    readonly rule: PlanRule,
    outletOf: (effect: Effect) => Outlet,
    sweep: Sweep,
    private readonly growth: Growth,
    private readonly context: Context,
  ) {
    const { invention } = rule;
    const isConstraint = hasEffect(rule, "violate");
    this.outlets = isConstraint ? [] : rule.effects.map(outletOf);
    const showsMatches = isConstraint || context.history.trace !== undefined;
    const wanted = showsMatches ? boundBy(rule.body) : variablesIn(this.outlets.flatMap(({ terms }) => terms));
    const invented = invention ? [...invention.frontier, ...invention.variables] : [];
    this.join = new TimedJoin(rule, [...wanted, ...invented], sweep, context);
    this.heads = this.outlets.map(({ relation, terms }) => ({ relation, places: this.join.match.placesOf(terms) }));
    this.invent = invention && this.inventor(invention);
    this.join.conclude = isConstraint ? (start, end) => this.violate(start, end) : this.conclude;
  }

  /** `carriers` are by the name of their result. */
  prepare(carriers: ReadonlyMap<string, Carrier>): void {
    this.join.prepare();
    this.loops = this.outlets.flatMap(({ relation, terms }, head) =>
      this.join.atoms.flatMap((other, atom) => {
        const carrier = carriers.get(other.predicate);
        const isSame = carrier?.source === relation && sameTerms(terms, other.terms);
        return isSame ? { ...this.heads[head], atom, image: carrier.image } : [];
      }),
    );
  }

  private readonly conclude = (start: number, end: number): void => {
    const { match } = this.join;
    this.invent?.();
    for (const { relation, places } of this.heads) {
      match.write(places, relation.rows.key);
      this.growth.add(relation, start, end, this.cause());
    }
    // A single instant is the usual step of a state, and an interval with a length soon follows where it is not.
    if (end - start > 1) for (const loop of this.loops) this.leap(loop, start);
  };

  /** An interval whose image overlaps its own end keeps growing for as long as the rest of the body holds. */
  private leap({ relation, places, atom, image }: Loop, from: number): void {
    this.join.match.write(places, relation.rows.key);
    const times = relation.find();
    const at = rank(times, from);
    if ((at & 1) === 0) return;
    const end = times[at];
    const next = image(times[at - 1], end);
    if (next[0] <= end && next[1] >= end + 2)
      this.growth.add(relation, end, this.join.holdsUntil(end, atom), this.cause(true));
  }

  private cause(isRepeated?: boolean): Cause | undefined {
    return (
      this.context.history.trace && { kind: "rule", rule: this.rule, values: this.join.match.byName(), isRepeated }
    );
  }

  /** A null stands for the same unknown value at every instant. */
  private inventor({ frontier, variables, cyclic = false }: Invention): () => void {
    const { match } = this.join;
    const { nulls } = this.context.scope;
    const table = nulls.tableOfRule(this.rule.origin, { frontier, variables });
    const [inputs, outputs] = [frontier, variables].map((names) => match.placesOf(names.map(variable)));
    return () => {
      match.write(inputs, table.args.key);
      const first = table.invent(cyclic);
      for (const [at, place] of outputs.entries()) match.values[place] = nulls.resolve(first + at);
    };
  }

  private violate(start: number, end: number): void {
    const { history, scope } = this.context;
    const [first, last] = history.window;
    const times = isAlways([start, end]) ? [start, end] : subtract([start, end], [-Infinity, first, last, Infinity]);
    if (times.length === 0) return;
    const bindings = new Map([...this.join.match.byName()].map(([name, id]) => [name, scope.dictionary.decode(id)]));
    const { diagnostics, facts } = violation(bindings);
    const when = `during ${formatInterval(history.timeline.endsOf(times[0], times[1]))}`;
    throw new Contradiction(
      diagnostics.map((diagnostic) => ({ ...diagnostic, notes: [...(diagnostic.notes ?? []), when] })),
      facts,
    );
  }
}
