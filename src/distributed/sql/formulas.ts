import type { Formula } from "../../analysis/rules.js";
import { BOOLEAN, COLLECTION, DECIMAL, isAlways, LIST, NULL, SET } from "../../core/types.js";
import type { DateValue } from "../../core/value.js";
import { findFunction } from "../../functions/table.js";
import type { BinaryOperator } from "../../syntax/ast.js";
import { calculate, negate, plus } from "./arithmetic.js";
import { filtered, membership, unite } from "./collections.js";
import { SQL_FUNCTIONS } from "./functions.js";
import type { Layers } from "./layers.js";
import { invent, type NullScope } from "./nulls.js";
import { compare, equal } from "./order.js";
import { all, any, not } from "./text.js";
import { Unsupported } from "./unsupported.js";
import {
  anyNull,
  assumed,
  byKind,
  choose,
  collection,
  computed,
  constant,
  heldAs,
  isOf,
  only,
  requiring,
  type SqlValue,
  succeeded,
} from "./values.js";

/** What the SQL of every rule in a run shares. */
export interface SqlScope extends NullScope {
  readonly startedAt: DateValue;
  /** The names of the Skolem functions whose nulls are endless, whatever they are made from. */
  readonly cyclicSkolems: ReadonlySet<string>;
}

type Operation = (args: readonly SqlValue[]) => SqlValue;

const opposite = (value: SqlValue): SqlValue => computed(BOOLEAN, [only(value, BOOLEAN)], not);

/** Turns formulas into columns of a query. */
export class FormulaWriter {
  constructor(
    private readonly variable: (name: string) => SqlValue,
    private readonly layers: Layers,
    private readonly scope: SqlScope,
  ) {}

  value(formula: Formula): SqlValue {
    if (formula.kind === "variable") return this.variable(formula.name);
    if (formula.kind === "constant") return constant(formula.value);
    const args = this.operands(formula.args);
    switch (formula.kind) {
      case "list":
      case "set":
        return collection(formula.kind === "list" ? LIST : SET, args);
      case "skolem":
        return invent(`#${formula.name}`, args, this.scope.cyclicSkolems.has(formula.name), this.layers, this.scope);
      case "unary":
        return this.passingNulls(formula.operator, args, ([x]) => (formula.operator === "!" ? opposite(x) : negate(x)));
      case "binary":
        return this.binary(formula.operator, args[0], args[1]);
      case "call":
        return formula.name === "if" ? this.choice(args) : this.call(formula.name, args, formula.args);
    }
  }

  /** A boolean that says whether a condition holds. A null does not. */
  test(formula: Formula): SqlValue {
    const value = this.value(formula);
    if (value.type === BOOLEAN) return value;
    const named = this.layers.bind(value);
    return requiring([named], byKind(named, [BOOLEAN, (truth) => truth], [NULL, () => constant(false)]));
  }

  /** Beside a decimal, a double literal is the decimal that it spells. */
  private operands(formulas: readonly Formula[]): SqlValue[] {
    const values = formulas.map((formula) => this.bind(this.value(formula)));
    const isSure = values.some(({ type }) => type !== NULL && isAlways(type, DECIMAL | NULL));
    const meetsDecimal = isSure ? "TRUE" : any(values.map((value) => isOf(value, DECIMAL)));
    return formulas.map((formula, at) =>
      formula.kind === "constant" && formula.decimal
        ? this.bind(choose([meetsDecimal, constant(formula.decimal)], ["TRUE", values[at]]))
        : values[at],
    );
  }

  private readonly bind = (value: SqlValue): SqlValue => this.layers.bind(value);

  private binary(operator: BinaryOperator, a: SqlValue, b: SqlValue): SqlValue {
    switch (operator) {
      case "&&":
      case "||":
        return this.connective(operator, a, b);
      case "==":
        return equal(a, b);
      case "!=":
        return opposite(equal(a, b));
      case "<":
      case "<=":
      case ">":
      case ">=":
        return compare(operator, a, b);
      case "in":
        return membership(a, b);
      case "!in":
        return opposite(membership(a, b));
      case "+":
        return this.passingNulls(operator, [a, b], ([x, y]) => plus(x, y, this.bind));
      case "&":
        return this.passingNulls(operator, [a, b], ([x, y]) => filtered(x, y, true));
      case "|":
        return byKind(
          a,
          [COLLECTION, (whole) => unite(whole, b)],
          [~COLLECTION, (other) => this.passingNulls(operator, [other, b], ([x, y]) => unite(x, y))],
        );
      default:
        return this.passingNulls(operator, [a, b], ([x, y]) => calculate(operator, x, y, this.bind));
    }
  }

  private call(name: string, args: readonly SqlValue[], written: readonly Formula[]): SqlValue {
    if (!Object.hasOwn(SQL_FUNCTIONS, name)) throw new Unsupported(`the function ${name}`);
    const scope = { written, startedAt: this.scope.startedAt, bind: this.bind };
    const { seesNulls, givesNull } = findFunction(name) ?? {};
    const operation: Operation = (known) => {
      const result = SQL_FUNCTIONS[name](known, scope);
      return givesNull && result.canFail ? this.orNull(this.bind(result), name, known) : result;
    };
    return seesNulls ? operation(args) : this.passingNulls(name, args, operation);
  }

  private orNull(result: SqlValue, name: string, args: readonly SqlValue[]): SqlValue {
    const unknown = invent(`no ${name}`, args, false, this.layers, this.scope);
    return requiring(args, choose([succeeded([result]), { ...result, canFail: false }], ["TRUE", unknown]));
  }

  /** A null is an unknown truth value: the other operand may still decide. */
  private connective(operator: "&&" | "||", left: SqlValue, right: SqlValue): SqlValue {
    const [a, b] = [left, right].map((operand) => this.layers.bind(only(operand, BOOLEAN | NULL)));
    const deciding = operator === "||";
    const second = choose(
      [this.is(b, deciding), constant(deciding)],
      [anyNull([a, b]), this.nullIfAny(operator, [a, b])],
      ["TRUE", constant(!deciding)],
    );
    return choose([this.is(a, deciding), constant(deciding)], ["TRUE", requiring([a, b], second)]);
  }

  private choice(args: readonly SqlValue[]): SqlValue {
    const [test, then, otherwise] = args;
    const chosen = (truth: SqlValue): SqlValue => requiring([truth], choose([truth.sql, then], ["TRUE", otherwise]));
    return byKind(test, [BOOLEAN, chosen], [NULL, () => this.nullIfAny("if", args)]);
  }

  private is(value: SqlValue, truth: boolean): string {
    const held = heldAs(value, BOOLEAN);
    return all([isOf(value, BOOLEAN), truth ? held : not(held)]);
  }

  private passingNulls(name: string, args: readonly SqlValue[], operation: Operation): SqlValue {
    if (anyNull(args) === "FALSE") return operation(args);
    const known = args.map((arg) => this.layers.bind(assumed(arg, ~NULL)));
    return choose([anyNull(args), this.nullIfAny(name, args)], ["TRUE", operation(known)]);
  }

  /** The null that an operation gives if an argument is one. It adds nothing to the query if none can be. */
  private nullIfAny(name: string, args: readonly SqlValue[]): SqlValue {
    return anyNull(args) === "FALSE" ? args[0] : invent(name, args, false, this.layers, this.scope);
  }
}
