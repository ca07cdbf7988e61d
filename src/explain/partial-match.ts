import type { AtomLiteral, Rule } from "../analysis/rules.js";
import { VadalogError } from "../core/diagnostic.js";
import { Query } from "../exec/join/query.js";
import type { Scope } from "../exec/scope.js";
import { ruleWrites } from "../plan/access.js";
import { takeApart } from "../plan/aggregate-rule.js";
import type { PlanLiteral } from "../plan/plan.js";
import { boundBy, distinct, inputsOf, isPositive, outputsOf, positive, variablesIn } from "../plan/terms.js";
import type { RankedStage } from "./ranking/ranked-stage.js";

export type Bindings = ReadonlyMap<string, number>;

/** How far a body matches. */
export interface PartialMatch extends Progress {
  /** Where it was matched, and the values that it started from. */
  readonly scope: Scope;
  readonly known: Bindings;
}

interface Progress {
  readonly matched: readonly PlanLiteral[];
  /** The values of one match of `matched`. */
  readonly bindings: Bindings;
  readonly failing?: PlanLiteral;
}

/** Matches as much as it can of a body without aggregates, starting from the values that were `asked` for. */
export function matchPartly(rule: Rule, asked: Bindings, scope: Scope): PartialMatch {
  const literals = inTellingOrder(rule.body as readonly PlanLiteral[], asked.keys());
  return { ...advance(scope, literals, asked), scope, known: asked };
}

/** The same with rows of totals in place of aggregates. What depends on a total is found out, and not assumed. */
export function matchPartlyWithTotals(rule: Rule, asked: Bindings, scope: Scope, stage: RankedStage): PartialMatch {
  const { before, after } = takeApart(rule);
  const bound = boundBy(before);
  const known = new Map([...asked].filter(([name]) => bound.has(name)));
  const totals = totalsAtoms(rule, stage);
  const current = new Map(
    totals.map(({ predicate }) => {
      const layers = stage.layersOf(predicate);
      return [predicate, layers.filter((row) => !layers.rows.isRetired(row)).rows];
    }),
  );
  const literals = [
    ...inTellingOrder(before, known.keys()),
    ...totals,
    ...inTellingOrder(after, boundBy([...before, ...totals])),
  ];
  const withTotals: Scope = { ...scope, relation: (name) => current.get(name) ?? scope.relation(name) };
  return { ...advance(withTotals, literals, known), scope: withTotals, known };
}

/** The rows of totals that a rule concludes from. If it has no rule for that, its head is such a row. */
function totalsAtoms(rule: Rule, { stage }: RankedStage): AtomLiteral[] {
  const own = stage.rules.filter((staged) => staged.origin === rule.id && !staged.isCopy);
  const read = own
    .flatMap(({ body }) => body.filter(isPositive))
    .filter(({ predicate }) => stage.aggregations.has(predicate));
  const { positional } = takeApart(rule);
  if (read.length > 0 || !positional) return read;
  const fed = own.flatMap(ruleWrites).filter((name) => stage.aggregations.has(name));
  return fed.map((predicate) => positive({ predicate, terms: positional.terms }));
}

/** As written, but a literal waits until it can be judged, and an atom until it shares a known value if it can. */
function inTellingOrder(body: readonly PlanLiteral[], known: Iterable<string>): PlanLiteral[] {
  const bindable = boundBy(body);
  const bound = new Set(known);
  const isReady = (literal: PlanLiteral): boolean =>
    !isPositive(literal) &&
    literal.kind !== "dom" &&
    variablesIn(inputsOf(literal)).every((name) => bound.has(name) || !bindable.has(name));
  const isJoined = (literal: PlanLiteral): boolean =>
    isPositive(literal) && outputsOf(literal).some((name) => bound.has(name));
  const left = [...body];
  const ordered: PlanLiteral[] = [];
  while (left.length > 0) {
    const next = left.find((literal) => isReady(literal) || isJoined(literal)) ?? left.find(isPositive) ?? left[0];
    ordered.push(...left.splice(left.indexOf(next), 1));
    for (const name of outputsOf(next)) bound.add(name);
  }
  return ordered;
}

/** Matches ever more of the literals, until one leaves no match. */
function advance(scope: Scope, literals: readonly PlanLiteral[], known: Bindings): Progress {
  let progress = matchingPrefix(scope, literals, known);
  for (let at = progress.matched.length; at < literals.length; at++) {
    const failing = literals[at];
    const matched = literals.slice(0, at + 1);
    try {
      const bindings = firstMatch(scope, matched, known);
      if (!bindings) return { ...progress, failing };
      progress = { matched, bindings };
    } catch (cause) {
      // An expression may fail for a match that a later literal rules out. It is judged together with that one.
      if (!(cause instanceof VadalogError)) throw cause;
      if (matched.length === literals.length) return { ...progress, failing: literals[progress.matched.length] };
    }
  }
  return progress;
}

/** A head start, found by bisection, since each try compiles a join. Only a failing expression keeps it from the longest. */
function matchingPrefix(scope: Scope, literals: readonly PlanLiteral[], known: Bindings): Progress {
  let progress: Progress = { matched: [], bindings: known };
  for (let tooLong = literals.length + 1; progress.matched.length + 1 < tooLong; ) {
    const matched = literals.slice(0, (progress.matched.length + tooLong) >> 1);
    let bindings: Bindings | undefined;
    try {
      bindings = firstMatch(scope, matched, known);
    } catch (cause) {
      if (!(cause instanceof VadalogError)) throw cause;
    }
    if (bindings) progress = { matched, bindings };
    else tooLong = matched.length;
  }
  return progress;
}

export function firstMatch(scope: Scope, body: readonly PlanLiteral[], known: Bindings): Bindings | undefined {
  const variables = distinct([...known.keys(), ...boundBy(body)]);
  let found: Bindings | undefined;
  new Query(scope, body, [...known.keys()], variables).run(Int32Array.from(known.values()), (ids) => {
    found = new Map(variables.map((name, at) => [name, ids[at]]));
    return true;
  });
  return found;
}
