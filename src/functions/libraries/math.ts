import {
  type DecimalValue,
  formatDecimal,
  nearestDouble,
  powerOfTen,
  printedDecimal,
  roundDecimal,
  type Ties,
} from "../../core/decimal.js";
import { flattened, INTEGER, type Type, unionOf } from "../../core/types.js";
import { doubleOf, isDecimal, type Numeric, type Value } from "../../core/value.js";
import { extremeOf } from "../aggregates/extreme.js";
import type { Call } from "../call.js";
import { isCollection } from "../collections.js";
import { asDecimal, decimalRemainder, negateDecimal } from "../decimal-arithmetic.js";
import type { FunctionDefinition } from "../definition.js";
import { defineLibrary } from "../library.js";
import { arithmeticType, sameNumber } from "../result-types.js";

/** No double has digits further than this from the decimal point. */
const MAX_PLACES = 400;

function onDouble(compute: (x: number) => number): (call: Call) => number {
  return (call) => call.doubleResult(compute(call.double(0)));
}

/** Rounds up for 1 and down for -1. */
function toWhole(direction: 1n | -1n): (call: Call) => bigint {
  return (call) => {
    const x = call.number(0);
    if (typeof x === "bigint") return x;
    if (typeof x === "number") return call.integerResult(BigInt(direction > 0n ? Math.ceil(x) : Math.floor(x)));
    const towardZero = x.units / powerOfTen(x.scale);
    return call.integerResult(x.scale > 0 && x.units * direction > 0n ? towardZero + direction : towardZero);
  };
}

function logarithm(compute: (x: number) => number): (call: Call) => number {
  return (call) => (call.double(0) > 0 ? compute(call.double(0)) : call.refuse(0, "a number above 0"));
}

function remainder(call: Call): Value {
  const [x, y] = [call.number(0), call.number(1)];
  if (doubleOf(y) === 0) call.fail("division by zero");
  if (typeof x === "number" || typeof y === "number") return call.doubleResult(doubleOf(x) % doubleOf(y));
  return typeof x === "bigint" && typeof y === "bigint" ? x % y : decimalRemainder(asDecimal(x), asDecimal(y));
}

/** A double is rounded by the digits that it prints, so 2.675 is a tie. */
function digitsOf(x: Numeric): DecimalValue {
  return typeof x === "number" ? printedDecimal(x) : asDecimal(x);
}

function formatNumber(call: Call): string {
  const [x, places] = [call.number(0), call.whole(1)];
  if (places < 0 || places > MAX_PLACES) call.refuse(1, `a number of places from 0 to ${MAX_PLACES}`);
  return formatDecimal(roundDecimal(digitsOf(x), places, "away"), places);
}

function round(ties: Ties): (call: Call) => Value {
  return (call) => {
    const x = call.number(0);
    const places = call.has(1) ? Math.max(-MAX_PLACES, Math.min(MAX_PLACES, call.whole(1))) : 0;
    const rounded = roundDecimal(digitsOf(x), places, ties);
    if (!call.has(1) || typeof x === "bigint") return call.integerResult(rounded.units);
    return typeof x === "number" ? call.doubleResult(nearestDouble(rounded)) : call.decimalResult(rounded);
  };
}

function typeOfRounded(args: readonly Type[]): Type {
  return args.length > 1 ? sameNumber(args) : INTEGER;
}

function typeOfExtreme(args: readonly Type[]): Type {
  return args.length > 1 ? unionOf(args) : flattened(args[0]);
}

function extreme(sign: 1 | -1): (call: Call) => Value {
  return (call) => {
    const values = !call.has(1) && isCollection(call.args[0]) ? call.args[0].items : call.args;
    if (values.length === 0) call.fail("nothing to choose from");
    return values.reduce((best, value) => extremeOf(sign, best, value));
  };
}

export const math: readonly FunctionDefinition[] = defineLibrary("math", [
  {
    signature: "math:mod(X,Y)",
    summary: "The remainder of `X / Y`, with the sign of `X`.",
    example: ["math:mod(-11,4)", "-3"],
    mixesNumbers: true,
    gives: arithmeticType,
    evaluate: remainder,
  },
  {
    signature: "math:abs(X)",
    summary: "`X` without its sign.",
    example: ["math:abs(-4)", "4"],
    gives: sameNumber,
    evaluate: (call) => {
      const x = call.number(0);
      if (isDecimal(x)) return x.units < 0n ? negateDecimal(x) : x;
      return typeof x === "number" ? Math.abs(x) : call.integerResult(x < 0n ? -x : x);
    },
  },
  {
    signature: "math:sqrt(X)",
    summary: "The square root, as a double.",
    example: ["math:sqrt(6.25)", "2.5"],
    monotone: true,
    gives: "double",
    evaluate: onDouble(Math.sqrt),
  },
  {
    signature: "math:pow(X,Y)",
    summary: "`X` to the power `Y`, as a double.",
    example: ["math:pow(2,10)", "1024.0"],
    gives: "double",
    evaluate: (call) => call.doubleResult(call.double(0) ** call.double(1)),
  },
  {
    signature: "math:exp(X)",
    summary: "e to the power `X`.",
    example: ["math:exp(0)", "1.0"],
    monotone: true,
    gives: "double",
    evaluate: onDouble(Math.exp),
  },
  {
    signature: "math:log(X)",
    aliases: ["math:ln"],
    summary: "The natural logarithm.",
    example: ["math:log(1)", "0.0"],
    monotone: true,
    gives: "double",
    evaluate: logarithm(Math.log),
  },
  {
    signature: "math:log10(X)",
    summary: "The logarithm to base 10.",
    example: ["math:log10(1000)", "3.0"],
    monotone: true,
    gives: "double",
    evaluate: logarithm(Math.log10),
  },
  {
    signature: "math:round(X[,Places])",
    summary: "The nearest integer, halves away from zero. With `Places`, `X` keeps its type and that many decimals.",
    example: ["math:round(2.675,2)", "2.68"],
    monotone: true,
    gives: typeOfRounded,
    evaluate: round("away"),
  },
  {
    signature: "math:bround(X[,Places])",
    summary: "Like `math:round`, but halves go to the even neighbour.",
    example: ["math:bround(2.5)", "2"],
    monotone: true,
    gives: typeOfRounded,
    evaluate: round("even"),
  },
  {
    signature: "format_number(X,Places)",
    summary: "The text of `X` with just so many digits after the point, rounded as by `math:round`.",
    example: ["format_number(1234.5,2)", '"1234.50"'],
    added: true,
    gives: "string",
    evaluate: formatNumber,
  },
  {
    signature: "math:ceil(X)",
    summary: "The least integer that is not below `X`.",
    example: ["math:ceil(1.2)", "2"],
    monotone: true,
    gives: "int",
    evaluate: toWhole(1n),
  },
  {
    signature: "math:floor(X)",
    summary: "The greatest integer that is not above `X`.",
    example: ["math:floor(-1.2)", "-2"],
    monotone: true,
    gives: "int",
    evaluate: toWhole(-1n),
  },
  {
    signature: "math:min(X,…)",
    summary: "The least of its arguments, or of the elements of one collection. Plain `min` is the aggregate.",
    example: ["math:min(3,1.5,2)", "1.5"],
    monotone: true,
    mixesNumbers: true,
    gives: typeOfExtreme,
    evaluate: extreme(-1),
  },
  {
    signature: "math:max(X,…)",
    summary: "The greatest of its arguments, or of the elements of one collection. Plain `max` is the aggregate.",
    example: ["math:max([3,1.5,2])", "3"],
    monotone: true,
    mixesNumbers: true,
    gives: typeOfExtreme,
    evaluate: extreme(1),
  },
  {
    signature: "math:sin(X)",
    summary: "The sine of an angle in radians.",
    example: ["math:sin(0)", "0.0"],
    gives: "double",
    evaluate: onDouble(Math.sin),
  },
  {
    signature: "math:cos(X)",
    summary: "The cosine of an angle in radians.",
    example: ["math:cos(0)", "1.0"],
    gives: "double",
    evaluate: onDouble(Math.cos),
  },
  {
    signature: "math:tan(X)",
    summary: "The tangent of an angle in radians.",
    example: ["math:tan(0)", "0.0"],
    gives: "double",
    evaluate: onDouble(Math.tan),
  },
  {
    signature: "math:PI()",
    aliases: ["math:pi"],
    summary: "The double nearest to π.",
    example: ["math:PI()", "3.141592653589793"],
    gives: "double",
    evaluate: () => Math.PI,
  },
  {
    signature: "math:E()",
    summary: "The double nearest to e.",
    example: ["math:E()", "2.718281828459045"],
    gives: "double",
    evaluate: () => Math.E,
  },
]);
