// A pipeline as text: one line for each operator, indented under the loop that it runs in.
import type { AtomLiteral } from "../analysis/rules.js";
import { KEY } from "../plan/bounds.js";
import { describeAtom, describeEffect, describeFormula, describeLiteral } from "../plan/describe.js";
import type { Access } from "../plan/join-steps.js";
import type { TypedFormula, Unboxed } from "./expressions.js";
import type { Operator, Pipeline, Range, RangeKey, Sink } from "./operators.js";

const FEEDS: Readonly<Record<Pipeline["feed"], string>> = {
  rows: "",
  keys: ", key by key",
  packedKeys: ", with the new values of each key packed as bits",
};
const INSERTIONS = {
  append: "known to be new",
  pairs: "checked in a set for each key",
  hash: "checked in a hash table",
  intern: "likely new, checked in a hash table",
};

export function printPipeline({ operators, feed }: Pipeline): string[] {
  const [first, ...rest] = printList(operators);
  return [first + FEEDS[feed], ...rest];
}

export function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

function printList(operators: readonly Operator[]): string[] {
  const lines: string[] = [];
  let margin = "";
  for (const operator of operators) {
    for (const line of [printOperator(operator), ...nestedLines(operator)]) lines.push(margin + line);
    if (opensLoop(operator)) margin += "  ";
  }
  return lines;
}

function opensLoop(operator: Operator): boolean {
  return (
    "loads" in operator || operator.kind === "intersect" || (operator.kind === "compute" && operator.yields !== "value")
  );
}

function nestedLines(operator: Operator): string[] {
  if (operator.kind === "exists") return indented(printList(operator.body));
  if (operator.kind === "shorter")
    return [...indented(printList(operator.passed)), "else", ...indented(printList(operator.failed))];
  return operator.kind === "range" ? indented(indented(rangeLines(operator))) : [];
}

export function printOperator(operator: Operator): string {
  const counted = "counted" in operator && operator.counted ? ", counted without a loop" : "";
  switch (operator.kind) {
    case "scan":
      return `scan ${describeAtom(operator.atom)}${counted}`;
    case "probe":
      return `${operator.method === "rows" ? "loop over" : "probe"} ${printAccess(operator)}${counted}`;
    case "range":
      return `range ${printAccess(operator)}${counted}${operator.ends ? ", only its first and last match" : ""}`;
    case "intersect":
      return `intersect ${operator.accesses.map(printAccess).join(" and ")}`;
    case "shorter":
      return `if ${printAccess(operator.accesses[0])} has no more rows than ${printAccess(operator.accesses[1])}`;
    case "member":
      return `filter ${describeLiteral(operator.atom)}${operator.isEarlier ? ", older than the suspect" : ""}`;
    case "exists":
      return operator.isNegated ? "filter: there is no match of" : "filter: there is a match of";
    case "filter":
      return `filter ${printExpression(operator.test)}${operator.isSettled ? ", unless the range has settled it" : ""}`;
    case "notNull":
      return `filter: no null in ${operator.variables.join(", ")}`;
    case "unsupported":
      return "filter: it has no support yet";
    case "compute": {
      const sign = { value: "=", elements: "in", equals: "==" }[operator.yields];
      return `compute ${operator.variable} ${sign} ${printExpression(operator.expression)}`;
    }
    default:
      return printSink(operator);
  }
}

function printSink(sink: Sink): string {
  const distinct = "isDistinct" in sink && sink.isDistinct ? ", each trigger new" : "";
  switch (sink.kind) {
    case "insert":
      return `insert ${describeAtom(sink.atom)}, ${INSERTIONS[sink.method]}`;
    case "unite": {
      const values =
        sink.values.kind === "packed"
          ? "the packed values"
          : `the set of ${sink.values.relation} at ${sink.values.key}`;
      return `unite ${values} into the set of ${sink.relation} at ${describeFormula(sink.key)}`;
    }
    case "invent":
      return `invent ${sink.invention.variables.join(", ")} for (${sink.invention.frontier})${distinct}`;
    case "offer":
      return `offer ${describeAtom(sink.atom)} to its gate${distinct}`;
    case "aggregate":
      return `aggregate: ${describeEffect(sink.effect)}`;
    case "equate":
      return `equate ${sink.terms.map(describeFormula).join(" and ")}${sink.oncePerGroup ? ", one pass for each group" : ""}`;
    case "violate":
      return "stop: the constraint is violated";
    case "visit":
      return `give (${sink.variables}) to the caller`;
    case "suspect":
      return `suspect ${describeAtom(sink.atom)}`;
    case "support":
      return "mark it as supported";
  }
}

function printAccess({ atom, keyColumns }: Access & { readonly atom: AtomLiteral }): string {
  const columns = keyColumns.map((column) => column + 1).join(", ");
  return describeAtom(atom) + (columns && ` by column${keyColumns.length > 1 ? "s" : ""} ${columns}`);
}

function rangeLines({ equalities, order, second, filters }: Range): string[] {
  const bounds = (verb: string, key: RangeKey | undefined): string[] =>
    key?.bounds.map(({ test }) => `${verb} ${describeFormula(key.key)} as ${KEY} for ${printExpression(test)}`) ?? [];
  return [
    ...filters.map((filter) => `indexed where ${describeFormula(filter)}`),
    ...equalities.map(({ key, value }) => `hashed on ${describeFormula(key)} for ${printExpression(value)}`),
    ...bounds("sorted by", order),
    ...bounds("pruned by", second),
  ];
}

function printExpression({ formula, unboxed }: TypedFormula): string {
  if (formula.kind === "variable" || formula.kind === "constant") return describeFormula(formula);
  return `${describeFormula(formula)} [${unboxed ? [...new Set(representationsIn(unboxed))].join(", ") : "boxed"}]`;
}

/** Those of the values that it reads. */
function representationsIn(node: Unboxed): string[] {
  if (node.kind === "same" || node.kind === "isNull") return ["ids"];
  if (node.kind !== "read") return node.args.flatMap(representationsIn);
  return node.term.kind === "constant" && typeof node.term.value === "boolean" ? [] : [node.type.representation];
}
