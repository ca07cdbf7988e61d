import type { AtomLiteral, Term } from "../analysis/rules.js";
import { ExitCode, VadalogError } from "../core/diagnostic.js";
import type { Value } from "../core/value.js";
import { Query, type Visitor } from "../exec/join/query.js";
import type { Scope } from "../exec/scope.js";
import type { FunctionDefinition } from "../functions/definition.js";
import type { PlanLiteral, PlanRule } from "../plan/plan.js";
import { boundBy, distinct, isAtom, isPositive, variable, variablesIn } from "../plan/terms.js";
import type { Context } from "./context.js";
import type { LiveRows } from "./live-rows.js";
import { Match } from "./match.js";
import { Negation } from "./negation.js";
import type { Sweep } from "./sweep.js";
import { nextHeld, subtract, type Times } from "./times.js";

const GUARD = {
  library: "",
  minArgs: 0,
  maxArgs: Infinity,
  signature: "",
  summary: "",
  seesNulls: true,
  gives: "boolean",
} as const;

/** Told of an interval on which the body holds, for the values in the join's `match`. */
export type Conclusion = (start: number, end: number) => void;

/**
 * The body of a rule, joined by the engine over the rows that hold at the present instant of a sweep. A match holds
 * from then until the first of its rows ends, less the times of its negated atoms.
 */
export class TimedJoin {
  /** The positive atoms over timed relations, and the rows that each reads. */
  readonly atoms: readonly AtomLiteral[];
  readonly views: readonly LiveRows[];
  readonly match: Match;
  conclude: Conclusion = () => {};
  private readonly body: readonly PlanLiteral[];
  private readonly rowNames: readonly string[];
  private readonly results: readonly string[];
  private readonly negations: readonly Negation[];
  private readonly negationPlaces: readonly number[][];
  private readonly functions: Map<string, FunctionDefinition>;
  private readonly scope: Scope;
  private queries: Query[] = [];
  /** How many rows each view had when the queries were planned. */
  private plannedCounts: readonly number[] = [];
  private guards: readonly PlanLiteral[] = [];

  /** `wanted` are the variables that the conclusion reads. Those that the body does not bind are left to the caller. */
  constructor(
    private readonly rule: PlanRule,
    wanted: readonly string[],
    private readonly sweep: Sweep,
    context: Context,
  ) {
    const timed = rule.body.filter(isAtom).filter((atom) => context.isTimed(atom.predicate));
    const bound = boundBy(rule.body);
    this.atoms = timed.filter(isPositive);
    this.views = this.atoms.map((atom) => sweep.watch(context.relation(atom.predicate)));
    this.rowNames = this.atoms.map((_, at) => `Row#${at}`);
    this.negations = timed.filter(({ kind }) => kind === "not").map((atom) => new Negation(atom, bound, context));
    this.body = rule.body.filter((literal) => !(timed as PlanLiteral[]).includes(literal));
    const read = distinct([...wanted, ...variablesIn(this.negations.flatMap(({ terms }) => terms))]);
    this.results = [...this.rowNames, ...read.filter((name) => bound.has(name))];
    this.match = new Match(distinct([...this.results, ...read]), context.scope.dictionary);
    this.negationPlaces = this.negations.map(({ terms }) => this.match.placesOf(terms));
    const live = new Map(this.views.map(({ relation }) => [relation.name, relation]));
    this.functions = new Map(context.scope.functions);
    const relation: Scope["relation"] = (name) => live.get(name) ?? context.scope.relation(name);
    this.scope = { ...context.scope, functions: this.functions, relation };
  }

  prepare(): void {
    for (const negation of this.negations) negation.prepare();
  }

  /** Whether every timed atom has a row that holds now. */
  get canMatch(): boolean {
    for (const view of this.views) if (view.count === 0) return false;
    return true;
  }

  /** Finds the matches that the rows of one atom make, from row `first` on. A body with no such atom has one run. */
  run(driver: number, first: number): void {
    const rows = this.views[driver]?.relation;
    const args = rows ? rows.data.subarray(first * rows.arity) : new Int32Array(0);
    this.replanIfGrown();
    try {
      this.queries[driver] ??= this.compile(driver);
      this.queries[driver].run(args, this.visit, rows ? rows.count - first : 1);
    } catch (thrown) {
      const mayBeExcused = thrown instanceof VadalogError && thrown.exitCode === ExitCode.reasoning;
      if (!mayBeExcused || this.negations.length === 0 || this.guards.length > 0) throw thrown;
      this.guardExpressions();
      this.run(driver, first);
    }
  }

  /** The cut from `cut` on up to which the present match is known to hold without a break, but for one atom. */
  holdsUntil(cut: number, except: number): number {
    let end = Infinity;
    for (let at = 0; at < this.views.length; at++) {
      if (at !== except) end = Math.min(end, this.views[at].ends[this.match.values[at]]);
    }
    for (let at = 0; at < this.negations.length; at++) end = Math.min(end, nextHeld(this.negated(at), cut));
    return end;
  }

  private readonly visit: Visitor = (results): undefined => {
    const { views, negations } = this;
    this.match.load(results);
    const start = views.length > 0 ? this.sweep.now : -Infinity;
    let end = Infinity;
    for (let at = 0; at < views.length; at++) end = Math.min(end, views[at].ends[results[at]]);
    let rest: Times | undefined;
    for (let at = 0; at < negations.length; at++) {
      const excluded = this.negated(at);
      if (nextHeld(excluded, start) < end) rest = subtract(rest ?? [start, end], excluded);
    }
    if (!rest) this.conclude(start, end);
    else for (let at = 0; at < rest.length; at += 2) this.conclude(rest[at], rest[at + 1]);
  };

  private negated(at: number): Times {
    const negation = this.negations[at];
    this.match.write(this.negationPlaces[at], negation.key);
    return negation.find();
  }

  private replanIfGrown(): void {
    const { views, plannedCounts } = this;
    for (let at = 0; at < views.length; at++) {
      if (views[at].count <= 4 * plannedCounts[at] + 16) continue;
      this.plannedCounts = views.map((view, index) => Math.max(view.count, plannedCounts[index] ?? 0));
      this.queries = [];
      return;
    }
  }

  private compile(driver: number): Query {
    const atoms = this.atoms.map((atom, at): AtomLiteral => {
      const terms = [...atom.terms, variable(this.rowNames[at])];
      return { kind: "atom", predicate: this.views[at].relation.name, terms };
    });
    const body = [...atoms.filter((_, at) => at !== driver), ...this.body, ...this.guards];
    const parameters = (atoms[driver]?.terms ?? []).map((term, column) => {
      if (term.kind === "variable") return term.name;
      body.push({ kind: "assignment", variable: `Constant#${column}`, formula: term });
      return `Constant#${column}`;
    });
    return new Query(this.scope, body, parameters, this.results, { cyclicSkolems: this.rule.cyclicSkolems });
  }

  /**
   * A failed expression is no error in a match that a negated atom rules out. That is rare and slow to check inside the
   * join, so the negations become conditions there only after a first failure.
   */
  private guardExpressions(): void {
    const matched = boundBy(this.rule.body.filter(isPositive));
    const early = this.negations.filter(({ terms }) => variablesIn(terms).every((name) => matched.has(name)));
    const groups = [early, ...this.negations.filter((one) => !early.includes(one)).map((one) => [...early, one])];
    this.guards = groups.map((negations, at): PlanLiteral => {
      const name = `unless#${at}`;
      const evaluate = (args: readonly Value[]): boolean => this.survives(negations, args);
      this.functions.set(name, { ...GUARD, name, evaluate });
      const args: Term[] = [...this.rowNames.map(variable), ...negations.flatMap(({ terms }) => terms)];
      return { kind: "condition", test: { kind: "call", name, args } };
    });
    this.queries = [];
  }

  private survives(negations: readonly Negation[], args: readonly Value[]): boolean {
    const ids = args.map((value) => this.scope.dictionary.encode(value));
    const ends = this.views.map((view) => view.ends[ids.shift() as number]);
    let rest: Times = [ends.length > 0 ? this.sweep.now : -Infinity, Math.min(...ends)];
    for (const negation of negations) {
      negation.key.set(ids.splice(0, negation.terms.length));
      rest = subtract(rest, negation.find());
    }
    return rest.length > 0;
  }
}
