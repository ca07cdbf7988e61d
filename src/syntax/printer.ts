import { formatValue } from "../core/literal.js";
import type {
  Annotation,
  Atom,
  Body,
  BodyItem,
  Expression,
  Head,
  Interval,
  TemporalFormula,
  TimeBound,
  WrittenStatement,
} from "./ast.js";
import { PRECEDENCE } from "./operators.js";

const METRIC_SYMBOLS = { oncePast: "<->", alwaysPast: "[-]", onceFuture: "<+>", alwaysFuture: "[+]", during: "(s)" };

/** A statement on one line, in one standard spelling that parses back to the same tree. */
export function printStatement(statement: WrittenStatement): string {
  if (statement.kind === "annotation") return `${printAnnotation(statement)}.`;
  const clause =
    statement.kind === "fact"
      ? printAtom(statement.atom)
      : `${printHead(statement.head)} :- ${printBody(statement.body)}`;
  return [...statement.annotations.map(printAnnotation), `${clause}.`].join(" ");
}

function printAnnotation({ name, args }: Annotation): string {
  return args.length === 0 ? `@${name}` : `@${name}(${printList(args)})`;
}

function printHead(head: Head): string {
  if (head.kind === "atoms") return head.atoms.map(printAtom).join(", ");
  return head.kind === "false" ? "#F" : `${printOperand(head.left)} = ${printOperand(head.right)}`;
}

function printBody(body: Body): string {
  if (body.kind === "items") return body.items.map(printItem).join(", ");
  return body.kind === "sql" ? body.query : `#${body.name}(${printList(body.args)})`;
}

export function printItem(item: BodyItem): string {
  switch (item.kind) {
    case "literal":
      return `${item.negated ? "not " : ""}${printFormula(item.formula)}`;
    case "condition":
      return printExpression(item.test);
    case "equation":
      return `${printExpression(item.left)} = ${printExpression(item.right)}`;
    case "dom":
      return "dom(*)";
    case "alternatives":
      return `(${item.sides.map(printBody).join(" ; ")})`;
  }
}

export function printFormula(formula: TemporalFormula): string {
  switch (formula.kind) {
    case "atom":
      return printAtom(formula);
    case "since":
    case "until": {
      const operator = `${formula.kind === "since" ? "<S>" : "<U>"}${printInterval(formula.interval)}`;
      return `${printFormula(formula.left)} ${operator} ${printModal(formula.right)}`;
    }
    case "closure":
      return `(c) ${printModal(formula.operand)}`;
    case "someOfUnit":
    case "allOfUnit":
      return `${formula.kind === "someOfUnit" ? "/\\" : "\\/"} ${formula.count} ${formula.unit} ${printModal(formula.operand)}`;
    default:
      return `${METRIC_SYMBOLS[formula.kind]}${printInterval(formula.interval)} ${printModal(formula.operand)}`;
  }
}

function printModal(formula: TemporalFormula): string {
  return formula.kind === "since" || formula.kind === "until" ? `(${printFormula(formula)})` : printFormula(formula);
}

/** A column's name as it stands in braces: in quotes, unless it is a word. */
export function printColumnName(name: string): string {
  return /^[\p{L}_][\p{L}\d_]*$/u.test(name) ? name : formatValue(name);
}

function printAtom({ predicate, args, names, interval, intervalParts }: Atom): string {
  const fields = names?.map(({ name }, at) => `${printColumnName(name)}: ${printExpression(args[at])}`);
  const atom = predicate + (fields ? `{${fields.join(", ")}}` : args.length === 0 ? "" : `(${printList(args)})`);
  if (interval) return `${atom}@${printInterval(interval)}`;
  return intervalParts ? `${atom}@temporalAtom(${printList(intervalParts)})` : atom;
}

function printInterval({ start, end, startClosed, endClosed }: Interval): string {
  return `${startClosed ? "[" : "("}${printBound(start)},${printBound(end)}${endClosed ? "]" : ")"}`;
}

function printBound(bound: TimeBound): string {
  if (bound.kind === "infinity") return bound.negative ? "-infty" : "infty";
  return bound.kind === "duration" ? `#${bound.iso}` : printExpression(bound);
}

/** An expression with only the brackets that it needs. */
export function printExpression(expression: Expression): string {
  switch (expression.kind) {
    case "constant":
      return formatValue(expression.value);
    case "variable":
    case "word":
      return expression.name;
    case "parameter":
      return `\${${expression.name}}`;
    case "list":
      return `[${printList(expression.items)}]`;
    case "set":
      return `{${printList(expression.items)}}`;
    case "skolem":
      return `#${expression.name}(${printList(expression.args)})`;
    case "call": {
      const contributors = expression.contributors ? [`<${expression.contributors.map(printOperand)}>`] : [];
      return `${expression.name}(${[...expression.args.map(printExpression), ...contributors]})`;
    }
    case "unary": {
      const operand = printOperand(expression.operand);
      return expression.operator === "-" && /^\d/.test(operand) ? `-(${operand})` : expression.operator + operand;
    }
    case "binary": {
      const precedence = PRECEDENCE[expression.operator];
      const left = printOperandOf(expression.left, precedence);
      return `${left} ${expression.operator} ${printOperandOf(expression.right, precedence + 1)}`;
    }
  }
}

function printOperand(expression: Expression): string {
  return printOperandOf(expression, Number.POSITIVE_INFINITY);
}

function printOperandOf(expression: Expression, precedence: number): string {
  const text = printExpression(expression);
  return expression.kind === "binary" && PRECEDENCE[expression.operator] < precedence ? `(${text})` : text;
}

function printList(expressions: readonly Expression[]): string {
  return expressions.map(printExpression).join(",");
}
