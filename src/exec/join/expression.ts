import type { Formula } from "../../analysis/rules.js";
import { isNull, type ListValue, listOf, setOf, type Value } from "../../core/value.js";
import { withDecimalLiterals } from "../../functions/decimal-literals.js";
import { EvaluationFault, type FunctionDefinition } from "../../functions/definition.js";
import { applyBinary, applyUnary } from "../../functions/operators.js";
import { asElement, describe } from "../../functions/results.js";
import { findFunction } from "../../functions/table.js";
import { distinct, variablesIn } from "../../plan/terms.js";
import { FAILED, FALSE_ID, TRUE_ID } from "../../store/ids.js";
import type { Bindings } from "../faults.js";
import type { Scope } from "../scope.js";

type Evaluator = () => Value;
type Operation = (args: readonly Value[]) => Value;

const COMPARISONS: ReadonlySet<string> = new Set(["<", "<=", ">", ">=", "==", "!=", "in", "!in"]);

/** Evaluates any formula on decoded values. Generated code has short cuts for numbers and comes here for the rest. */
export class Expression {
  readonly variables: readonly string[];
  /** The caller writes the ids of `variables` here. */
  readonly args: Int32Array;
  /** Why the last result was `FAILED`. */
  fault: EvaluationFault | undefined;
  private readonly root: Evaluator;

  constructor(
    formula: Formula,
    private readonly scope: Scope,
    private readonly cyclicSkolems: readonly string[] = [],
  ) {
    this.variables = distinct(variablesIn([formula]));
    this.args = new Int32Array(this.variables.length);
    this.root = this.compile(formula);
  }

  /** The id of the result, or `FAILED`. */
  value(): number {
    const result = this.attempt();
    return result === undefined ? FAILED : this.scope.dictionary.encode(result);
  }

  /** `TRUE_ID`, `FALSE_ID` or `FAILED`. A null does not hold. */
  test(): number {
    const result = this.attempt();
    if (result === true) return TRUE_ID;
    if (result === undefined) return FAILED;
    if (result === false || isNull(result)) return FALSE_ID;
    this.fault = notBoolean("a condition", result);
    return FAILED;
  }

  /** The ids of the resulting collection's elements, repeats included; undefined if it failed. */
  elements(): number[] | undefined {
    const result = this.attempt();
    if (result === undefined) return undefined;
    const items = isNull(result) ? [result] : (result as ListValue).items;
    return items.map((item) => this.scope.dictionary.encode(item));
  }

  bindings(): Bindings {
    return new Map(this.variables.map((name, at) => [name, this.scope.dictionary.decode(this.args[at])]));
  }

  private attempt(): Value | undefined {
    try {
      return this.root();
    } catch (thrown) {
      if (!(thrown instanceof EvaluationFault)) throw thrown;
      this.fault = thrown;
      return undefined;
    }
  }

  private compile(formula: Formula): Evaluator {
    if (formula.kind === "constant") return () => formula.value;
    if (formula.kind === "variable") {
      const at = this.variables.indexOf(formula.name);
      return () => this.scope.dictionary.decode(this.args[at]);
    }
    const parts = formula.args.map((argument) => this.compile(argument));
    const applying =
      (operation: Operation): Evaluator =>
      () =>
        operation(parts.map((part) => part()));
    switch (formula.kind) {
      case "list":
      case "set":
        return applying((items) => (formula.kind === "list" ? listOf : setOf)(items.map(asElement)));
      case "skolem": {
        const cyclic = this.cyclicSkolems.includes(formula.name);
        return applying((args) => this.nullFor(`#${formula.name}`, args, cyclic));
      }
      case "unary":
        return applying(this.passingNulls(formula.operator, ([operand]) => applyUnary(formula.operator, operand)));
      case "binary": {
        const { operator } = formula;
        if (operator === "&&" || operator === "||") return this.connective(operator, parts[0], parts[1]);
        const operation = withDecimalLiterals(formula.args, ([a, b]) => applyBinary(operator, a, b));
        if (COMPARISONS.has(operator)) return applying(operation);
        const passing = this.passingNulls(operator, operation);
        return applying(operator === "|" ? (args) => (isCollection(args[0]) ? operation : passing)(args) : passing);
      }
      case "call": {
        if (formula.name === "if" && !this.scope.functions.has("if")) return this.choice(parts);
        const definition = this.scope.functions.get(formula.name) ?? (findFunction(formula.name) as FunctionDefinition);
        const operation = withDecimalLiterals(
          formula.args,
          (args) =>
            definition.evaluate(args, this.scope, (number) =>
              this.nullFor(`in ${formula.name}`, [...args, BigInt(number)], false),
            ) ?? this.nullFor(`no ${formula.name}`, args, false),
        );
        return applying(definition.seesNulls ? operation : this.passingNulls(formula.name, operation));
      }
    }
  }

  /** A null is an unknown truth value: the other operand may still decide. */
  private connective(operator: "&&" | "||", left: Evaluator, right: Evaluator): Evaluator {
    const deciding = operator === "||";
    const checked = (operand: Value): Value => {
      if (typeof operand !== "boolean" && !isNull(operand)) throw notBoolean(operator, operand);
      return operand;
    };
    return () => {
      const first = checked(left());
      if (first === deciding) return first;
      const second = checked(right());
      if (second === deciding || (!isNull(first) && !isNull(second))) return second;
      return this.nullFor(operator, [first, second], false);
    };
  }

  private choice([condition, then, otherwise]: readonly Evaluator[]): Evaluator {
    return () => {
      const test = condition();
      if (typeof test === "boolean") return test ? then() : otherwise();
      if (!isNull(test)) throw notBoolean("if", test);
      return this.nullFor("if", [test, then(), otherwise()], false);
    };
  }

  private passingNulls(name: string, operation: Operation): Operation {
    return (args) => (args.some(isNull) ? this.nullFor(name, args, false, operation) : operation(args));
  }

  private nullFor(name: string, args: readonly Value[], cyclic: boolean, operation?: Operation): Value {
    const { dictionary, nulls } = this.scope;
    const table = nulls.table(name, args.length);
    if (operation) table.compute ??= (ids) => dictionary.encode(operation([...ids].map((id) => dictionary.decode(id))));
    table.args.key.set(args.map((argument) => dictionary.encode(argument)));
    return dictionary.decode(nulls.resolve(table.invent(cyclic)));
  }
}

function isCollection(value: Value): boolean {
  return typeof value === "object" && (value.kind === "list" || value.kind === "set");
}

function notBoolean(user: string, value: Value): EvaluationFault {
  return new EvaluationFault(`${user} needs #T or #F, and got ${describe(value)}`);
}
