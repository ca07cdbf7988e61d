// Splits a rule with aggregates into what comes before them and what needs their values.
import type { AggregateLiteral, Atom, Formula, Rule, Term } from "../analysis/rules.js";
import { headTerms } from "./conclude.js";
import type { PlanLiteral } from "./plan.js";
import { boundBy, distinct, inputsOf, isMadeUp, isPositive, isTerm, nameOf, variable, variablesIn } from "./terms.js";

/** An aggregate whose argument and contributors are plain terms. */
export interface Total extends AggregateLiteral {
  readonly argument?: Term;
  readonly contributors?: readonly Term[];
}

/** A rule with aggregates, taken apart. */
export interface AggregateRule {
  readonly rule: Rule;
  /** The literals whose matches are aggregated. */
  readonly before: readonly PlanLiteral[];
  /** Assignments that compute the aggregates' inputs from those matches. */
  readonly inputs: readonly PlanLiteral[];
  readonly totals: readonly Total[];
  /** The literals that need an aggregate's value. */
  readonly after: readonly PlanLiteral[];
  /** The user's variables that reach the head and depend on no aggregate. */
  readonly group: readonly string[];
  /** The rule's one head, if each of its columns is either part of the group or an aggregate's value as it is. */
  readonly positional?: Atom;
}

export function takeApart(rule: Rule): AggregateRule {
  const inputs: PlanLiteral[] = [];
  const asTerm = (formula: Formula): Term => {
    if (isTerm(formula)) return formula;
    inputs.push({ kind: "assignment", variable: `input#${inputs.length}`, formula });
    return variable(`input#${inputs.length - 1}`);
  };
  const totals: Total[] = [];
  const others: PlanLiteral[] = [];
  for (const literal of rule.body) {
    if (literal.kind !== "aggregate") others.push(literal);
    else {
      const argument = literal.argument && asTerm(literal.argument);
      totals.push({ ...literal, argument, contributors: literal.contributors?.map(asTerm) });
    }
  }

  const dependent = dependentVariables(totals, others);
  const needsTotal = (literal: PlanLiteral): boolean => variablesIn(inputsOf(literal)).some((v) => dependent.has(v));
  const before = others.filter((literal) => !needsTotal(literal));
  const bound = boundBy(before);
  const inHead = variablesIn(headTerms(rule)).filter((name) => !isMadeUp(name));
  return {
    rule,
    before,
    inputs,
    totals,
    after: others.filter(needsTotal),
    group: distinct([...inHead, ...rule.frontier]).filter((name) => bound.has(name)),
    positional: positionalHead(rule, totals, bound),
  };
}

function dependentVariables(totals: readonly Total[], others: readonly PlanLiteral[]): Set<string> {
  const dependent = new Set(totals.map((total) => total.variable));
  const matched = boundBy(others.filter(isPositive));
  for (let known = 0; known < dependent.size; ) {
    known = dependent.size;
    for (const literal of others) {
      if (!("variable" in literal) || matched.has(literal.variable)) continue;
      if (variablesIn([literal.formula]).some((name) => dependent.has(name))) dependent.add(literal.variable);
    }
  }
  return dependent;
}

function positionalHead({ head }: Rule, totals: readonly Total[], bound: ReadonlySet<string>): Atom | undefined {
  if (head.kind !== "atoms" || head.atoms.length !== 1) return undefined;
  const values = variablesIn(head.atoms[0].terms).filter((name) => !bound.has(name));
  const areTotals = values.every((name) => totals.some((total) => total.variable === name));
  return values.length > 0 && areTotals && distinct(values).length === values.length ? head.atoms[0] : undefined;
}

/** For each column of a positional head, the aggregate whose value it holds. */
export function totalsByColumn({ totals }: AggregateRule, head: Atom): (Total | undefined)[] {
  return head.terms.map((term) => totals.find((total) => total.variable === nameOf(term)));
}

/**
 * What the conclusion needs from `before`, given the variables in `known`: the assignments that compute the rest, or
 * all of it if they cannot.
 */
export function stillNeeded(parts: AggregateRule, known: readonly string[]): readonly PlanLiteral[] {
  const available = new Set(known);
  const bound = boundBy(parts.before);
  const matched = boundBy(parts.before.filter(isPositive));
  const used = [...headTerms(parts.rule), ...parts.after.flatMap(inputsOf)];
  const joined = parts.after.flatMap((literal) => ("variable" in literal ? [literal.variable] : []));
  const missing = [...variablesIn(used), ...joined, ...parts.rule.frontier];
  const assignments: PlanLiteral[] = [];
  for (const name of missing) {
    if (available.has(name) || !bound.has(name)) continue;
    const source = parts.before.find((literal) => literal.kind === "assignment" && literal.variable === name);
    if (!source || matched.has(name)) return parts.before;
    available.add(name);
    assignments.push(source);
    missing.push(...variablesIn(inputsOf(source)));
  }
  return assignments;
}
