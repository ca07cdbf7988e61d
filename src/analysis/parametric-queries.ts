import { counted } from "../core/counts.js";
import { append } from "../core/lists.js";
import type { Span } from "../core/source.js";
import type { Binding } from "./declarations.js";
import { addRule, type Draft, definePredicate, type PredicateDraft, reportError, reportWarning } from "./draft.js";
import { formulasOf, variablesOf } from "./formulas.js";
import type { AtomLiteral, Formula, Literal, Rule, Term } from "./rules.js";
import { listed, writtenName } from "./wording.js";

/** The payload of a `query` external. */
export interface ParametricQuery {
  readonly predicate: string;
  readonly binding: Binding;
  /** The columns of `predicate` that the query takes, from 0 and ascending. They are the columns of the demand. */
  readonly positions: readonly number[];
}

interface Demand {
  readonly name: string;
  readonly positions: readonly number[];
}

type Demands = ReadonlyMap<string, readonly Demand[]>;

export function isParametric(binding: Binding): boolean {
  return positionsOf(binding).length > 0;
}

function positionsOf({ isQuery, inner }: Binding): number[] {
  if (!isQuery) return [];
  const positions = Array.from(inner.matchAll(/\$\\?\{(\d+)\}/g), (match) => Number(match[1]) - 1);
  return [...new Set(positions)].sort((a, b) => a - b);
}

/** Gives each `@qbind` with `${1}` a demand predicate, which collects the values that bodies ask it for. */
export function lowerParametricQueries(draft: Draft): void {
  const demands = new Map<string, Demand[]>();
  for (const predicate of [...draft.predicates.values()]) {
    for (const [at, binding] of predicate.bindings.filter(isParametric).entries()) {
      const demand = { name: `${predicate.name}#demand${at === 0 ? "" : at + 1}`, positions: positionsOf(binding) };
      if (addQuery(draft, predicate, binding, demand)) append(demands, predicate.name, demand);
    }
  }
  if (demands.size === 0) return;
  const asked = new Set<string>();
  for (const rule of [...draft.rules]) {
    const uses = rule.body.flatMap((literal) =>
      "predicate" in literal && demands.has(literal.predicate) ? [literal] : [],
    );
    for (const use of uses) asked.add(use.predicate);
    if (uses.length > 0) addDemandRules(draft, rule, demands);
  }
  for (const [name, [demand]] of demands) {
    if (asked.has(name)) continue;
    const hint = `a query with \${1} runs for the values that a body joins with ${name}`;
    reportWarning(
      draft,
      "idle-query",
      `no rule gives values to the query of ${name}`,
      draft.predicates.get(demand.name)?.span,
      hint,
    );
  }
}

function addQuery(draft: Draft, { name, arity }: PredicateDraft, binding: Binding, demand: Demand): boolean {
  const { positions } = demand;
  const span = binding.span as Span;
  const outside = positions.find((position) => position < 0 || position >= (arity ?? Infinity));
  if (outside !== undefined) {
    const width = arity === undefined ? "" : `: it has ${counted(arity, "column")}`;
    const hint = "${1} stands for the atom's first argument, ${2} for its second";
    reportError(draft, "no-such-column", `${name} has no position ${outside + 1}${width}`, span, hint);
    return false;
  }
  Object.assign(definePredicate(draft, demand.name, span), { arity: positions.length, isHelper: true });
  const payload: ParametricQuery = { predicate: name, binding, positions };
  const description = `${name} from a ${binding.kind} query, once for each fact of ${demand.name}`;
  draft.externals.push({
    feature: "query",
    span,
    reads: [demand.name],
    writes: [name],
    monotone: true,
    payload,
    description,
  });
  return true;
}

/** The part of a body that can be evaluated so far. */
interface Prefix {
  readonly bound: Set<string>;
  readonly body: Literal[];
  readonly literalSpans: Span[];
}

/** Takes the queries in waves, each asked only with what the earlier ones give, so that no two wait for each other. */
function addDemandRules(draft: Draft, rule: Rule, demands: Demands): void {
  const prefix: Prefix = { bound: new Set(), body: [], literalSpans: [] };
  const queries = new Map<AtomLiteral, Span>();
  const others = new Map<Literal, Span>();
  rule.body.forEach((literal, at) => {
    if ("predicate" in literal && demands.has(literal.predicate)) queries.set(literal, rule.literalSpans[at]);
    else others.set(literal, rule.literalSpans[at]);
  });
  const parametersOf = (use: AtomLiteral, demand: Demand): Term[] =>
    demand.positions.flatMap((at) => use.terms[at] ?? []);
  const missing = (use: AtomLiteral): string[] => {
    const terms = (demands.get(use.predicate) ?? []).flatMap((demand) => parametersOf(use, demand));
    return variablesOf(terms).filter((name) => !prefix.bound.has(name));
  };

  for (;;) {
    extend(prefix, others);
    const wave = [...queries].filter(([use]) => missing(use).length === 0);
    if (wave.length === 0) break;
    for (const [use] of wave) {
      for (const demand of demands.get(use.predicate) ?? []) {
        const terms = parametersOf(use, demand);
        addRule(draft, {
          span: rule.span,
          annotations: [],
          head: { kind: "atoms", atoms: [{ predicate: demand.name, terms }] },
          body: [...prefix.body],
          literalSpans: [...prefix.literalSpans],
          existentials: [],
          frontier: variablesOf(terms),
        });
      }
    }
    for (const [use, span] of wave) {
      queries.delete(use);
      others.set(use, span);
    }
  }
  for (const [use, span] of queries) {
    const message = `the query of ${use.predicate} needs a value for ${listed(missing(use).map(writtenName))}`;
    const hint = "write a constant there, or join it with an atom that gives the values to look up";
    reportError(draft, "unbound-query-parameter", message, span, hint);
  }
}

function extend(prefix: Prefix, pending: Map<Literal, Span>): void {
  let before: number;
  do {
    before = pending.size;
    for (const [literal, span] of pending) {
      const step = asStep(literal, prefix.bound);
      if (!step) continue;
      pending.delete(literal);
      prefix.body.push(step);
      prefix.literalSpans.push(span);
      if (step.kind === "atom") for (const name of variablesOf(step.terms)) prefix.bound.add(name);
      else if ("variable" in step) prefix.bound.add(step.variable);
    }
  } while (pending.size < before);
}

/** Negations and aggregates are left out: asking for too much is harmless, and they could close a cycle. */
function asStep(literal: Literal, bound: ReadonlySet<string>): Literal | undefined {
  if (literal.kind === "not" || literal.kind === "aggregate") return undefined;
  const isKnown = (formula: Formula): boolean => variablesOf([formula]).every((name) => bound.has(name));
  if (literal.kind === "atom" || formulasOf(literal).every(isKnown)) return literal;
  if (literal.kind !== "condition" || literal.test.kind !== "binary" || literal.test.operator !== "==")
    return undefined;
  // `X = e` became a comparison because the query's atom binds X. Without that atom it assigns again.
  const [left, right] = literal.test.args;
  const [target, formula] = isKnown(right) ? [left, right] : [right, left];
  return target.kind === "variable" && isKnown(formula)
    ? { kind: "assignment", variable: target.name, formula }
    : undefined;
}
