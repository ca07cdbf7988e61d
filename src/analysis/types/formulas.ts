// The type of a formula's value, from those of its arguments. `NOTHING` means that it always fails.
import * as types from "../../core/types.js";
import { ANY, BOOLEAN, COLLECTION, DECIMAL, LIST, NOTHING, NULL, SET, type Type } from "../../core/types.js";
import type { FunctionDefinition, ResultType } from "../../functions/definition.js";
import { binaryType, unaryType } from "../../functions/result-types.js";
import { aggregateNamed, findFunction } from "../../functions/table.js";
import type { BinaryOperator } from "../../syntax/ast.js";
import type { AggregateLiteral, Formula, Term } from "../rules.js";

export type Operation = Exclude<Formula, Term>;

type TypeRule = (args: readonly Type[]) => Type;

export const ORDERINGS: ReadonlySet<string> = new Set<BinaryOperator>(["<", "<=", ">", ">="]);
export const COMPARISONS: ReadonlySet<string> = new Set([...ORDERINGS, "==", "!=", "in", "!in"]);

/** Undefined for a function of the user's own, which may have the name of a built-in one. */
export function builtInFunction(name: string, implemented: ReadonlySet<string>): FunctionDefinition | undefined {
  return implemented.has(name) ? undefined : findFunction(name);
}

/** `implemented` has the names of the user's own functions. */
export function operationType(operation: Operation, args: readonly Type[], implemented: ReadonlySet<string>): Type {
  const definition = operation.kind === "call" ? builtInFunction(operation.name, implemented) : undefined;
  // These evaluate only the arguments that they need, so another may fail.
  if (definition?.name === "if")
    return (types.mayBe(args[0], BOOLEAN) ? args[1] | args[2] : NOTHING) | (args[0] & NULL);
  if (operation.kind === "binary" && (operation.operator === "&&" || operation.operator === "||")) {
    return types.mayBe(args[0], BOOLEAN | NULL) ? BOOLEAN | (types.unionOf(args) & NULL) : NOTHING;
  }
  if (args.includes(NOTHING)) return NOTHING;
  switch (operation.kind) {
    case "list":
    case "set":
      return types.collectionOf(operation.kind === "list" ? LIST : SET, types.unionOf(args));
    case "skolem":
      return NULL;
    case "unary":
      return passingNulls(args, ([operand]) => unaryType(operation.operator, operand));
    case "binary":
      return withDecimalLiterals(operation, args, (operands) => operatorType(operation.operator, operands));
    case "call": {
      if (!definition) return ANY;
      const rule: TypeRule = (known) => ruleOf(definition.gives)(known) | (definition.givesNull ? NULL : NOTHING);
      return withDecimalLiterals(operation, args, definition.seesNulls ? rule : (all) => passingNulls(all, rule));
    }
  }
}

/** `hasOtherTotals` says that its group has further totals. One that was given only nulls is then a null. */
export function aggregateType({ aggregate }: AggregateLiteral, argument: Type, hasOtherTotals: boolean): Type {
  const { gives, skipsNulls } = aggregateNamed(aggregate);
  const counted = skipsNulls ? types.restricted(argument, ~NULL) : argument;
  const unknown = skipsNulls && hasOtherTotals ? argument & NULL : NOTHING;
  return unknown | (counted === NOTHING ? NOTHING : ruleOf(gives)([counted]));
}

function ruleOf(gives: ResultType): TypeRule {
  return typeof gives === "string" ? (): Type => types.typeOfScalar(gives) : gives;
}

function operatorType(operator: BinaryOperator, args: readonly Type[]): Type {
  const rule: TypeRule = (known) => binaryType(operator, known);
  if (COMPARISONS.has(operator)) return rule(args);
  if (operator !== "|") return passingNulls(args, rule);
  // After a list or set, a null is one more element.
  const [left, right] = args;
  const other = types.restricted(left, ~COLLECTION);
  return rule([types.restricted(left, COLLECTION), right]) | (other && passingNulls([other, right], rule));
}

/** An operation on a null gives a null. */
function passingNulls(args: readonly Type[], rule: TypeRule): Type {
  const known = args.map((type) => types.restricted(type, ~NULL));
  return (known.includes(NOTHING) ? NOTHING : rule(known)) | (types.unionOf(args) & NULL);
}

/** Beside a decimal, a double literal is a decimal. */
function withDecimalLiterals(operation: Operation, args: readonly Type[], rule: TypeRule): Type {
  const isLiteral = (formula: Formula): boolean => formula.kind === "constant" && formula.decimal !== undefined;
  if (!types.mayBe(types.unionOf(args), DECIMAL) || !operation.args.some(isLiteral)) return rule(args);
  const others = args.map((type) => types.restricted(type, ~DECIMAL));
  const withDecimal = rule(args.map((type, at) => (isLiteral(operation.args[at]) ? DECIMAL : type)));
  return withDecimal | (others.includes(NOTHING) ? NOTHING : rule(others));
}
