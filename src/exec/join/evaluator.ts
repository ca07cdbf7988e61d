import type { Formula, Term } from "../../analysis/rules.js";
import { isNull, type ListValue, listOf, setOf, type Value } from "../../core/value.js";
import { withDecimalLiterals } from "../../functions/decimal-literals.js";
import { type Elements, EvaluationFault, type FunctionDefinition } from "../../functions/definition.js";
import { applyBinary, applyUnary } from "../../functions/operators.js";
import { asElement, describe } from "../../functions/results.js";
import { findFunction } from "../../functions/table.js";
import type { TypedFormula } from "../../ir/expressions.js";
import { distinct, variablesIn } from "../../plan/terms.js";
import type { Bindings } from "../faults.js";
import type { Scope } from "../scope.js";
import { keepingAll, keepingLast } from "./memos.js";

type Part = () => Value;
type Operation = (args: readonly Value[]) => Value;

const COMPARISONS: ReadonlySet<string> = new Set(["<", "<=", ">", ">=", "==", "!=", "in", "!in"]);

export interface EvaluatorOptions extends Partial<Pick<TypedFormula, "invariants" | "memoised">> {
  /** The Skolem functions that make endless nulls. */
  readonly cyclicSkolems?: readonly string[];
  /** Makes `+` fail on a string, where a search relies on its keeping the order. */
  readonly refusesText?: boolean;
}

/** Evaluates any formula on boxed values. Generated code comes here for what it cannot compute unboxed. */
export class Evaluator {
  readonly variables: readonly string[];
  /** The caller writes the values of `variables` here. */
  readonly args: Value[];
  /** Why the last evaluation failed. */
  fault: EvaluationFault | undefined;
  private root: Part | undefined;

  constructor(
    private readonly formula: Formula,
    private readonly scope: Scope,
    private readonly options: EvaluatorOptions = {},
  ) {
    this.variables = distinct(variablesIn([formula]));
    this.args = this.variables.map(() => false);
  }

  /** 1 if it holds, 0 if not, and -1 if it failed. A null does not hold. */
  test(): number {
    const result = this.value();
    if (result === true) return 1;
    if (result === undefined) return -1;
    if (result === false || isNull(result)) return 0;
    this.fault = notBoolean("a condition", result);
    return -1;
  }

  /** The elements of the resulting collection, repeats included. Undefined if it failed. */
  elements(): Elements | undefined {
    const result = this.value();
    if (result === undefined) return undefined;
    if (isNull(result)) return [result];
    const { items } = result as ListValue;
    return (this.formula.kind === "call" && findFunction(this.formula.name)?.elementsOf?.(items)) || items;
  }

  bindings(): Bindings {
    return new Map(this.variables.map((name, at) => [name, this.args[at]]));
  }

  /** Undefined if it failed. */
  value(): Value | undefined {
    this.root ??= this.compile(this.formula);
    try {
      return this.root();
    } catch (thrown) {
      if (!(thrown instanceof EvaluationFault)) throw thrown;
      this.fault = thrown;
      return undefined;
    }
  }

  private compile(formula: Formula): Part {
    if (formula.kind === "constant") return () => formula.value;
    if (formula.kind === "variable") {
      const at = this.variables.indexOf(formula.name);
      return () => this.args[at];
    }
    const part = this.compileOperation(formula);
    const { invariants, memoised } = this.options;
    const places = (): number[] => distinct(variablesIn([formula])).map((name) => this.variables.indexOf(name));
    if (memoised?.includes(formula)) return keepingAll(part, this.args, places()[0]);
    return invariants?.includes(formula) ? keepingLast(part, this.args, places()) : part;
  }

  private compileOperation(formula: Exclude<Formula, Term>): Part {
    const parts = formula.args.map((argument) => this.compile(argument));
    const applying =
      (operation: Operation): Part =>
      () =>
        operation(parts.map((part) => part()));
    switch (formula.kind) {
      case "list":
      case "set":
        return applying((items) => (formula.kind === "list" ? listOf : setOf)(items.map(asElement)));
      case "skolem": {
        const cyclic = this.options.cyclicSkolems?.includes(formula.name) ?? false;
        return applying((args) => this.nullFor(`#${formula.name}`, args, cyclic));
      }
      case "unary":
        return applying(this.passingNulls(formula.operator, ([operand]) => applyUnary(formula.operator, operand)));
      case "binary": {
        const { operator } = formula;
        if (operator === "&&" || operator === "||") return this.connective(operator, parts[0], parts[1]);
        const operation = withDecimalLiterals(formula.args, ([a, b]) => applyBinary(operator, a, b));
        if (COMPARISONS.has(operator)) return applying(operation);
        if (operator === "+" && this.options.refusesText)
          return applying(this.passingNulls(operator, numeric(operation)));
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
  private connective(operator: "&&" | "||", left: Part, right: Part): Part {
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

  private choice([condition, then, otherwise]: readonly Part[]): Part {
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

function numeric(operation: Operation): Operation {
  return (args) => {
    if (args.some((argument) => typeof argument === "string")) throw new EvaluationFault("+ joins texts here");
    return operation(args);
  };
}

function isCollection(value: Value): boolean {
  return typeof value === "object" && (value.kind === "list" || value.kind === "set");
}

function notBoolean(user: string, value: Value): EvaluationFault {
  return new EvaluationFault(`${user} needs #T or #F, and got ${describe(value)}`);
}
