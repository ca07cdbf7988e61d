import {
  type Alternatives,
  type Atom,
  type Body,
  factText,
  isNull,
  isVariable,
  type Program,
  type Rule,
  type Term,
  variablesOf,
} from "./program.js";
import { type Binding, canonical, compute, FAULT, holds, total } from "./values.js";

export interface Bounds {
  /** No null is made from a null of this depth. A null made from constants alone has depth 1. */
  readonly depth?: number;
  /** The most rows to look at before giving up. */
  readonly steps?: number;
}

export interface Model {
  /** Every fact, given or derived, by predicate and then by its terms joined with commas. */
  readonly facts: ReadonlyMap<string, ReadonlyMap<string, readonly Term[]>>;
  /** `cut` if a bound kept facts out, `failed` if a constraint matched, two constants were equated or an expression raised an error. */
  readonly outcome: "complete" | "cut" | "failed" | "too large";
}

/** The obvious evaluator: stratum by stratum, it applies every rule to all facts until nothing changes. */
export function evaluateNaively(program: Program, bounds: Bounds = {}): Model {
  const chase = new Chase(bounds);
  try {
    for (const { predicate, terms } of program.facts) chase.add(predicate, terms.map(canonical));
    for (const rules of strata(program.rules)) {
      do {
        chase.changed = false;
        for (const rule of rules) chase.apply(rule, program.rules.indexOf(rule));
      } while (chase.changed);
    }
  } catch (thrown) {
    if (thrown !== STOP) throw thrown;
  }
  return { facts: chase.facts, outcome: chase.outcome };
}

/** The facts of these predicates as the command line prints them, in no particular order. */
export function linesOf({ facts }: Model, predicates: readonly string[]): string[] {
  return predicates.flatMap((predicate) =>
    [...(facts.get(predicate)?.values() ?? [])].map((terms) => factText({ predicate, terms })),
  );
}

/** A rule stands as high as what it reads, and higher than what it negates or aggregates. */
function strata(rules: readonly Rule[]): Rule[][] {
  const levels = new Map<string, number>();
  const level = ({ predicate }: Atom) => levels.get(predicate) ?? 0;
  const levelOfBody = ({ body, negated = [], alternatives = [] }: Body, rise: number): number =>
    Math.max(
      0,
      ...body.map((a) => level(a) + rise),
      ...negated.map((a) => level(a) + 1),
      ...alternatives.flatMap(({ sides }) => sides.map((side) => levelOfBody(side, rise))),
    );
  const levelOf = (rule: Rule) => levelOfBody(rule, Math.sign(rule.aggregates?.length ?? 0));
  for (const _ of rules) {
    for (const rule of rules)
      for (const head of rule.heads) levels.set(head.predicate, Math.max(level(head), levelOf(rule)));
  }
  const used = [...new Set(rules.map(levelOf))].sort((a, b) => a - b);
  return used.map((at) => rules.filter((rule) => levelOf(rule) === at));
}

const STOP = new Error("the chase has its outcome");

class Chase {
  readonly facts = new Map<string, Map<string, readonly Term[]>>();
  outcome: Model["outcome"] = "complete";
  changed = false;
  private steps = 0;
  private readonly nulls = new Map<string, Term>();
  private readonly depths = new Map<Term, number>();
  private readonly merged = new Map<Term, Term>();

  constructor(private readonly bounds: Bounds) {}

  add(predicate: string, terms: readonly Term[]): void {
    if (terms.includes(FAULT)) this.stop("failed");
    const rows = this.facts.get(predicate) ?? new Map();
    const before = rows.size;
    this.facts.set(predicate, rows.set(terms.join(), terms));
    this.changed ||= rows.size > before;
  }

  apply(rule: Rule, id: number): void {
    const matches = this.matches(rule);
    if (rule.equates) this.equate(matches, rule.equates);
    else if (rule.heads.length === 0 && matches.length > 0) this.stop("failed");
    const variables = variablesOf(rule.heads);
    for (const match of rule.aggregates?.length ? aggregated(rule, matches) : matches) {
      if (!this.inventNulls((name) => rule.skolems?.[name] ?? `${id} ${name}`, variables, match)) continue;
      for (const { predicate, terms } of rule.heads)
        this.add(
          predicate,
          terms.map((term) => compute(term, match)),
        );
    }
  }

  private matches(items: Body, known: Binding = {}): Binding[] {
    const { body, alternatives = [], negated = [], assignments = [], conditions = [], dom } = items;
    let matches: Binding[] = [{ ...known }];
    for (const atom of body) matches = this.join(matches, atom).extended;
    for (const group of alternatives) matches = matches.flatMap((match) => this.either(group, match));
    if (dom) matches = matches.filter((match) => !Object.values(match).some(isNull));
    for (const [name, value] of assignments) for (const match of matches) match[name] = compute(value, match);
    for (const atom of negated) {
      const isUnknown = (match: Binding) => atom.terms.some((term) => match[term] === FAULT);
      const known = matches.filter((match) => !isUnknown(match));
      matches = [...matches.filter(isUnknown), ...this.join(known, atom).unmatched];
    }
    // An error counts only for a match that nothing else rejects.
    return matches.filter((match) => {
      const verdicts = conditions.map((condition) => holds(condition, match));
      if (verdicts.includes(false)) return false;
      if (verdicts.includes(undefined) || Object.values(match).includes(FAULT)) this.stop("failed");
      return true;
    });
  }

  /** Extends a binding once by each combination of values that some side gives. */
  private either({ sides, binds }: Alternatives, match: Binding): Binding[] {
    const found = sides.flatMap((side) => this.matches(side, match));
    const combinations = groupBy(found, (one) => binds.map((name) => one[name])).values();
    return [...combinations].map(([one]) => ({
      ...match,
      ...Object.fromEntries(binds.map((name) => [name, one[name]])),
    }));
  }

  /** Extends each binding by each fact that fits the atom. All the bindings have the same variables. */
  private join(bindings: readonly Binding[], { predicate, terms }: Atom) {
    const result = { extended: [] as Binding[], unmatched: [] as Binding[] };
    if (bindings.length === 0) return result;
    const known = [...terms.keys()].filter((at) => !isVariable(terms[at]) || terms[at] in bindings[0]);
    const fresh = [...terms.keys()].filter((at) => !known.includes(at) && terms[at] !== "_");
    const rows = [...(this.facts.get(predicate)?.values() ?? [])];
    const consistent = rows.filter((row) => fresh.every((at) => row[at] === row[terms.indexOf(terms[at])]));
    const index = groupBy(consistent, (row) => known.map((at) => row[at]));
    for (const binding of bindings) {
      const fitting = index.get(known.map((at) => compute(terms[at], binding)).join()) ?? [];
      if (fitting.length === 0) result.unmatched.push(binding);
      for (const row of fitting) {
        if (++this.steps > (this.bounds.steps ?? Infinity)) this.stop("too large");
        const extended = Object.assign({}, binding);
        for (const at of fresh) extended[terms[at]] = row[at];
        result.extended.push(extended);
      }
    }
    return result;
  }

  /** Binds each existential variable to the null of its function and the frontier. False if that would be too deep. */
  private inventNulls(functionOf: (name: Term) => string, variables: readonly Term[], match: Binding): boolean {
    if (variables.every((name) => name in match)) return true;
    const frontier = variables.filter((name) => name in match).map((name) => match[name]);
    const depth = 1 + Math.max(0, ...frontier.map((value) => this.depths.get(value) ?? 0));
    if (depth > (this.bounds.depth ?? Infinity)) {
      this.outcome = "cut";
      return false;
    }
    for (const name of variables.filter((variable) => !(variable in match))) {
      const key = [functionOf(name), ...frontier].join();
      if (!this.nulls.has(key)) {
        this.nulls.set(key, `z${this.nulls.size + 1}`);
        this.depths.set(`z${this.nulls.size}`, depth);
      }
      match[name] = this.current(this.nulls.get(key) as Term);
    }
    return true;
  }

  /** The deeper null gives way, and then every fact is written again. */
  private equate(matches: readonly Binding[], sides: readonly Term[]): void {
    const depth = (value: Term) => this.depths.get(value) ?? 0;
    for (const match of matches) {
      const [kept, dropped] = sides
        .map((side) => this.current(compute(side, match)))
        .sort((a, b) => depth(a) - depth(b));
      if (kept === dropped) continue;
      if (!isNull(dropped)) this.stop("failed");
      this.merged.set(dropped, kept);
      this.changed = true;
    }
    for (const [predicate, rows] of this.facts) {
      const rewritten = [...rows.values()].map((row) => row.map((value) => this.current(value)));
      this.facts.set(predicate, new Map(rewritten.map((row) => [row.join(), row])));
    }
  }

  private current(value: Term): Term {
    const other = this.merged.get(value);
    return other === undefined ? value : this.current(other);
  }

  private stop(outcome: Model["outcome"]): never {
    this.outcome = outcome;
    throw STOP;
  }
}

/** One binding for each group, with the totals in it. */
function aggregated({ heads, aggregates = [] }: Rule, matches: readonly Binding[]): Binding[] {
  const variables = variablesOf(heads);
  return [...groupBy(matches, (match) => variables.map((name) => match[name])).values()].map((group) => ({
    ...group[0],
    ...Object.fromEntries(aggregates.map((aggregate) => [aggregate.result, total(aggregate, group)])),
  }));
}

function groupBy<Item>(items: Iterable<Item>, keyOf: (item: Item) => Term[]): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = keyOf(item).join();
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}
