import { parseDecimal } from "../../core/decimal.js";
import { type Span, textOf } from "../../core/source.js";
import { isDecimal, listOf, MIN_INTEGER, setOf, type Value } from "../../core/value.js";
import { negateDecimal } from "../../functions/decimal-arithmetic.js";
import type { AggregateDefinition, FunctionDefinition } from "../../functions/definition.js";
import { OPERANDS } from "../../functions/libraries/aggregates.js";
import type * as ast from "../../syntax/ast.js";
import { type Draft, reportError, reportWarning } from "../draft.js";
import { variable } from "../formulas.js";
import type { AggregateLiteral, Formula, Literal, Term } from "../rules.js";
import { argumentRange } from "../wording.js";
import {
  aggregateCalled,
  hintForUnknownFunction,
  namesakesOf,
  resolveAggregate,
  resolveFunction,
} from "./functions.js";

export interface PlacedLiteral {
  readonly literal: Literal;
  readonly span: Span;
}

/** Stands in for an expression that has been reported, so that the rest of its rule is still checked. */
const PLACEHOLDER: Term = { kind: "constant", value: false };

/** Such as `2024-1-5` or `14/03/2024`. */
const MISSPELT_DATE = /^(?:\d{4}([-/])\d\d?\1\d\d?|\d\d?([-/])\d\d?\2\d{4})$/;
const LONGEST_DATE = 10;

/** Turns the expressions of one rule into formulas, and collects the literals that it hoists out of them. */
export class ExpressionLowering {
  readonly literals: PlacedLiteral[] = [];
  /** Where each variable is first written. */
  readonly variableSpans: Map<string, Span> = new Map();
  /** The arguments of counts. They do not change the count, but must have a value all the same. */
  readonly countedFormulas: Formula[] = [];
  private madeUpNames: number = 0;
  private insideAggregate: boolean = false;

  constructor(private readonly draft: Draft) {}

  /** An argument of an atom: anything but a variable or constant is assigned to a variable of its own. */
  term(expression: ast.Expression): Term {
    const formula = this.formula(expression);
    if (formula.kind === "variable" || formula.kind === "constant") return formula;
    return this.hoist(expression.span, (name) => ({ kind: "assignment", variable: name, formula }));
  }

  formula(expression: ast.Expression): Formula {
    const { span } = expression;
    switch (expression.kind) {
      case "constant":
        return constant(expression.value);
      case "variable": {
        const name = expression.name.startsWith("_") ? this.makeUpName(expression.name) : expression.name;
        if (!this.variableSpans.has(name)) this.variableSpans.set(name, span);
        return variable(name);
      }
      case "parameter":
        // The module resolver leaves only those that it has reported.
        return PLACEHOLDER;
      case "word":
        return this.refuse(
          "bare-word",
          `${expression.name} is neither a constant nor a variable`,
          span,
          hintForWord(expression.name),
        );
      case "list":
      case "set":
        return collection(expression.kind, this.formulas(expression.items));
      case "unary":
        return unary(expression.operator, this.formula(expression.operand));
      case "binary":
        this.warnIfMisspeltDate(span);
        return {
          kind: "binary",
          operator: expression.operator,
          args: [this.operand(expression.left), this.operand(expression.right)],
        };
      case "skolem":
        return { kind: "skolem", name: expression.name, args: this.formulas(expression.args) };
      case "call":
        return this.call(expression);
    }
  }

  private operand(expression: ast.Expression): Formula {
    const formula = this.formula(expression);
    if (formula.kind !== "constant" || typeof formula.value !== "number") return formula;
    // The text can have more digits than the double. For a parameter it is only the name.
    const text = textOf(expression.span);
    const decimal = parseDecimal(Number(text) === formula.value ? text : String(formula.value));
    return decimal ? { ...formula, decimal } : formula;
  }

  private formulas(expressions: readonly ast.Expression[]): Formula[] {
    return expressions.map((expression) => this.formula(expression));
  }

  private warnIfMisspeltDate(span: Span): void {
    if (span.end - span.start > LONGEST_DATE || !MISSPELT_DATE.test(textOf(span))) return;
    const hint = "a date reads 2024-01-05; to compute, put spaces around the operators";
    reportWarning(this.draft, "misspelt-date", `${textOf(span)} is arithmetic on integers, and no date`, span, hint);
  }

  private call(call: ast.Call): Formula {
    const { name, span, contributors } = call;
    const aggregate = aggregateCalled(this.draft, call);
    if (aggregate) return this.aggregate(call, aggregate);
    const definition = resolveAggregate(this.draft, name) ? namesakesOf(name).at(0) : resolveFunction(this.draft, name);
    const args = call.args.map((arg) => (definition?.mixesNumbers ? this.operand(arg) : this.formula(arg)));
    if (!definition && !this.draft.implementations.has(name)) {
      return this.refuse(
        "unknown-function",
        `there is no function ${name}`,
        span,
        hintForUnknownFunction(this.draft, name),
      );
    }
    if (contributors) {
      return this.refuse(
        "misplaced-contributors",
        `${name} takes no contributors`,
        span,
        "only an aggregate does, as in msum(W,<Y>)",
      );
    }
    if (!definition) return { kind: "call", name, args };
    if (!this.acceptsArguments(call, definition)) return PLACEHOLDER;
    const formula: Formula = { kind: "call", name: definition.name, args };
    return definition.explodes
      ? this.hoist(span, (element) => ({ kind: "explode", variable: element, formula }))
      : formula;
  }

  private aggregate(call: ast.Call, definition: AggregateDefinition): Formula {
    if (this.insideAggregate) {
      const hint = "compute the inner one in a rule of its own, and aggregate over that rule's head";
      return this.refuse("nested-aggregate", `${call.name} stands inside another aggregate`, call.span, hint);
    }
    this.insideAggregate = true;
    const args = this.formulas(call.args);
    const contributors = call.contributors && this.formulas(call.contributors);
    this.insideAggregate = false;
    if (!this.acceptsArguments(call, definition)) return PLACEHOLDER;
    const counts = definition.takes === "nothing";
    if (counts) for (const arg of args) this.countedFormulas.push(arg);
    const literal: Omit<AggregateLiteral, "variable"> = {
      kind: "aggregate",
      aggregate: definition.name,
      ...(counts ? {} : { argument: argumentOf(definition, args) }),
      ...(contributors ? { contributors } : {}),
    };
    return this.hoist(call.span, (name) => ({ ...literal, variable: name }));
  }

  private acceptsArguments(
    { name, args, span }: ast.Call,
    definition: FunctionDefinition | AggregateDefinition,
  ): boolean {
    const { minArgs, maxArgs, signature } = definition;
    if (args.length >= minArgs && args.length <= maxArgs) return true;
    const message = `${name} takes ${argumentRange(minArgs, maxArgs)}, not ${args.length}`;
    const isAggregate = !("evaluate" in definition);
    const more =
      isAggregate && args.length > maxArgs
        ? ", and contributors stand in angle brackets, as in msum(W,<Y>) or mcount(<X,Y>)"
        : "";
    reportError(this.draft, "wrong-argument-count", message, span, `it is written ${signature}${more}`);
    return false;
  }

  private hoist(span: Span, define: (name: string) => Literal): Term {
    const name = this.makeUpName("");
    this.literals.push({ literal: define(name), span });
    return variable(name);
  }

  private makeUpName(written: string): string {
    return `${written}#${++this.madeUpNames}`;
  }

  private refuse(code: string, message: string, span: Span, hint: string): Term {
    reportError(this.draft, code, message, span, hint);
    return PLACEHOLDER;
  }
}

function argumentOf({ operands }: AggregateDefinition, args: readonly Formula[]): Formula {
  return operands ? { kind: "call", name: OPERANDS.name, args: operands.map((at) => args[at]) } : args[0];
}

function hintForWord(word: string): string {
  if (word === "true" || word === "false")
    return `write ${word === "true" ? "#T" : "#F"} for the boolean, or "${word}" for the text`;
  if (word === "null") return 'a null cannot be written: test for one with is_null(X), or write "null" for the text';
  return `write "${word}" for the text, or ${word[0].toUpperCase()}${word.slice(1)} for a variable`;
}

function constant(value: Value): Term {
  return { kind: "constant", value };
}

function collection(kind: "list" | "set", args: readonly Formula[]): Formula {
  const values = args.flatMap((arg) => (arg.kind === "constant" ? [arg.value] : []));
  if (values.length < args.length) return { kind, args };
  return constant(kind === "list" ? listOf(values) : setOf(values));
}

function unary(operator: ast.UnaryOperator, operand: Formula): Formula {
  if (operator === "-" && operand.kind === "constant") {
    // Subtracting from 0 keeps the one zero that doubles have here.
    if (typeof operand.value === "number") return constant(0 - operand.value);
    if (typeof operand.value === "bigint" && operand.value !== MIN_INTEGER) return constant(-operand.value);
    if (isDecimal(operand.value)) return constant(negateDecimal(operand.value));
  }
  return { kind: "unary", operator, args: [operand] };
}
