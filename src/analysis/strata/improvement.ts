import { append } from "../../core/lists.js";
import type { Span } from "../../core/source.js";
import { findAggregate } from "../../functions/table.js";
import {
  definitionsOf,
  formulasOf,
  groupOf,
  hasAggregate,
  headAtoms,
  partsOf,
  positiveAtoms,
  variablesOf,
} from "../formulas.js";
import type { AggregateLiteral, AtomLiteral, Formula, Literal, Rule } from "../rules.js";
import { isMadeUp, isUnnamedValue, listed, writtenName } from "../wording.js";
import { combine, nonNegativeVariables, type RuleTrends, type Trend, trendOf } from "./trends.js";

/** For each predicate, the trend of the columns that are not steady. */
export type ColumnTrends = Map<string, Map<number, Trend>>;

/** A use of an improving value that could hold on the way and not at the end. */
export interface Misuse {
  readonly message: string;
  readonly span: Span;
  readonly remedy: string;
}

/** Follows the values of recursive aggregates through `rules`, each of which reads the stratum that it is in. */
export function trackImprovement(rules: readonly Rule[]): ColumnTrends {
  const columns: ColumnTrends = new Map();
  const pending = new Set(rules.filter(hasAggregate));
  if (pending.size === 0) return columns;
  const readers = new Map<string, Rule[]>();
  for (const rule of rules) for (const { predicate } of positiveAtoms(rule)) append(readers, predicate, rule);
  for (const rule of pending) {
    pending.delete(rule);
    const known = trendsIn(rule, columns);
    for (const { predicate, terms } of headAtoms(rule)) {
      terms.forEach((term, column) => {
        const trends = columns.get(predicate) ?? new Map<number, Trend>();
        const before = trends.get(column) ?? "steady";
        const after = combine(before, trendOf(term, known));
        if (after === before) return;
        columns.set(predicate, trends.set(column, after));
        for (const reader of readers.get(predicate) ?? []) pending.add(reader);
      });
    }
  }
  return columns;
}

function trendsIn(
  rule: Rule,
  columns: ColumnTrends,
  nonNegative: ReadonlySet<string> = nonNegativeVariables(rule),
): RuleTrends {
  const known: RuleTrends = { variables: new Map(), nonNegative };
  for (const { predicate, terms } of positiveAtoms(rule)) {
    for (const [column, trend] of columns.get(predicate) ?? []) {
      const term = terms[column];
      if (term?.kind === "variable") known.variables.set(term.name, combine(trend, trendOf(term, known)));
    }
  }
  for (const definition of definitionsOf(rule)) {
    if (definition.kind === "assignment") known.variables.set(definition.variable, trendOf(definition.formula, known));
    else if (definition.kind === "aggregate")
      known.variables.set(definition.variable, directionOf(definition) ?? "steady");
  }
  return known;
}

export function directionOf({ aggregate }: AggregateLiteral): "up" | "down" | undefined {
  return findAggregate(aggregate)?.direction;
}

const LATER = "do this in a rule outside the recursion, where the value is final";

/** Often all that a test lacks is the sign of a factor, as in `Total / Capital > 0.5`. */
function remedyForTest(test: Formula, rule: Rule, columns: ColumnTrends): string {
  const factors = rule.body
    .flatMap(formulasOf)
    .flatMap(partsOf)
    .flatMap((part) => (part.kind === "binary" && (part.operator === "*" || part.operator === "/") ? part.args : []));
  const unsigned = variablesOf(factors).find((name) => {
    const known = trendsIn(rule, columns, nonNegativeVariables(rule).add(name));
    return !isMadeUp(name) && trendOf(test, known) === "up";
  });
  if (unsigned) return `a negative ${unsigned} would turn the test round, so add the condition ${unsigned} > 0`;
  return `a test here must stay true once it holds, so use > or >= on a value that rises and < or <= on one that falls, or ${LATER}`;
}

export function misusesIn(rule: Rule, columns: ColumnTrends): Misuse[] {
  const known = trendsIn(rule, columns);
  const occurrences = new Map<string, number>();
  const occur = (name: string): unknown => occurrences.set(name, (occurrences.get(name) ?? 0) + 1);
  for (const { terms } of positiveAtoms(rule)) for (const term of terms) if (term.kind === "variable") occur(term.name);
  for (const literal of rule.body) if (literal.kind === "assignment") occur(literal.variable);

  const moving = (formulas: readonly Formula[]): string[] =>
    variablesOf(formulas).filter((name) => (known.variables.get(name) ?? "steady") !== "steady");
  const misuse = (action: string, formulas: readonly Formula[], remedy: string = LATER): Omit<Misuse, "span">[] => {
    const names = moving(formulas).map((name) => (isUnnamedValue(name) ? "an aggregate" : writtenName(name)));
    return names.length === 0
      ? []
      : [{ message: `this rule ${action} ${listed(names)}, which the recursion is still improving`, remedy }];
  };

  const inAtom = ({ predicate, terms }: AtomLiteral): Omit<Misuse, "span">[] => {
    const improving = [...(columns.get(predicate)?.keys() ?? [])].flatMap((column) => terms[column] ?? []);
    if (improving.some((term) => term.kind === "constant")) {
      return [
        {
          message: `this rule matches a constant with a value of ${predicate} that the recursion is still improving`,
          remedy: LATER,
        },
      ];
    }
    return misuse(
      "joins on",
      improving.filter((term) => term.kind === "variable" && occurrences.get(term.name) !== 1),
    );
  };

  const inAggregate = (literal: AggregateLiteral): Omit<Misuse, "span">[] => {
    const direction = directionOf(literal);
    const input = literal.argument ? [literal.argument] : [];
    const isOpposed = input.some(
      (formula) => direction && trendOf(formula, known) === (direction === "up" ? "down" : "up"),
    );
    return [
      ...misuse(
        "groups by",
        groupOf(rule).map((name) => ({ kind: "variable", name })),
      ),
      ...misuse("tells contributors apart by", literal.contributors ?? []),
      ...(isOpposed ? misuse(`gives ${literal.aggregate} a value that moves the other way, from`, input) : []),
    ];
  };

  const inLiteral = (literal: Literal): Omit<Misuse, "span">[] => {
    switch (literal.kind) {
      case "atom":
        return inAtom(literal);
      case "not":
        return misuse("negates an atom with", literal.terms);
      case "aggregate":
        return inAggregate(literal);
      case "assignment":
        return occurrences.get(literal.variable) === 1 ? [] : misuse("joins on", [literal.formula]);
      case "explode": {
        const collections = "args" in literal.formula ? literal.formula.args : [];
        return collections.every((arg) => trendOf(arg, known) === "up")
          ? []
          : misuse("takes the elements of", collections);
      }
      case "condition": {
        if (trendOf(literal.test, known) === "up") return [];
        return misuse(
          "has a test that could stop holding for",
          formulasOf(literal),
          remedyForTest(literal.test, rule, columns),
        );
      }
      case "dom":
        return [];
    }
  };
  return rule.body.flatMap((literal, at) =>
    inLiteral(literal).map((found) => ({ ...found, span: rule.literalSpans[at] })),
  );
}
