import type { Value } from "../../core/value.js";
import { extremeOf } from "../aggregates/extreme.js";
import type { Call } from "../call.js";
import { isCollection } from "../collections.js";
import type { FunctionDefinition } from "../definition.js";
import { defineLibrary } from "../library.js";

/** No double has digits further than this from the decimal point. */
const MAX_PLACES = 400;

type Ties = "away" | "even";

function onDouble(compute: (x: number) => number): (call: Call) => number {
  return (call) => call.doubleResult(compute(call.double(0)));
}

function toWhole(compute: (x: number) => number): (call: Call) => bigint {
  return (call) => {
    const x = call.number(0);
    return typeof x === "bigint" ? x : call.integerResult(BigInt(compute(x)));
  };
}

function logarithm(compute: (x: number) => number): (call: Call) => number {
  return (call) => (call.double(0) > 0 ? compute(call.double(0)) : call.refuse(0, "a number above 0"));
}

function remainder(call: Call): Value {
  const [x, y] = [call.number(0), call.number(1)];
  if (Number(y) === 0) call.fail("division by zero");
  return typeof x === "bigint" && typeof y === "bigint" ? x % y : call.doubleResult(Number(x) % Number(y));
}

/** The integer nearest to x * 10^places. It works on the digits that x prints with, so 2.675 is a tie. */
function scaleAndRound(x: bigint | number, places: number, ties: Ties): bigint {
  const [significand, exponent = "0"] = String(x < 0 ? -x : x).split("e");
  const [whole, fraction = ""] = significand.split(".");
  const shift = Number(exponent) - fraction.length + places;
  const digits = BigInt(whole + fraction) * 10n ** BigInt(Math.max(shift, 0));
  const unit = 10n ** BigInt(Math.max(-shift, 0));
  const below = digits / unit;
  const twiceRest = (digits % unit) * 2n;
  const roundsUp = twiceRest > unit || (twiceRest === unit && (ties === "away" || below % 2n === 1n));
  return (x < 0 ? -1n : 1n) * (roundsUp ? below + 1n : below);
}

function round(ties: Ties): (call: Call) => Value {
  return (call) => {
    const x = call.number(0);
    if (!call.has(1)) return call.integerResult(scaleAndRound(x, 0, ties));
    const places = Math.max(-MAX_PLACES, Math.min(MAX_PLACES, call.whole(1)));
    if (typeof x === "number") return call.doubleResult(Number(`${scaleAndRound(x, places, ties)}e${-places}`));
    return places >= 0 ? x : call.integerResult(scaleAndRound(x, places, ties) * 10n ** BigInt(-places));
  };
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
    evaluate: remainder,
  },
  {
    signature: "math:abs(X)",
    summary: "`X` without its sign.",
    example: ["math:abs(-4)", "4"],
    evaluate: (call) => {
      const x = call.number(0);
      return typeof x === "number" ? Math.abs(x) : call.integerResult(x < 0n ? -x : x);
    },
  },
  {
    signature: "math:sqrt(X)",
    summary: "The square root, as a double.",
    example: ["math:sqrt(6.25)", "2.5"],
    monotone: true,
    evaluate: onDouble(Math.sqrt),
  },
  {
    signature: "math:pow(X,Y)",
    summary: "`X` to the power `Y`, as a double.",
    example: ["math:pow(2,10)", "1024.0"],
    evaluate: (call) => call.doubleResult(call.double(0) ** call.double(1)),
  },
  {
    signature: "math:exp(X)",
    summary: "e to the power `X`.",
    example: ["math:exp(0)", "1.0"],
    monotone: true,
    evaluate: onDouble(Math.exp),
  },
  {
    signature: "math:log(X)",
    aliases: ["math:ln"],
    summary: "The natural logarithm.",
    example: ["math:log(1)", "0.0"],
    monotone: true,
    evaluate: logarithm(Math.log),
  },
  {
    signature: "math:log10(X)",
    summary: "The logarithm to base 10.",
    example: ["math:log10(1000)", "3.0"],
    monotone: true,
    evaluate: logarithm(Math.log10),
  },
  {
    signature: "math:round(X[,Places])",
    summary: "The nearest integer, halves away from zero. With `Places`, `X` keeps its type and that many decimals.",
    example: ["math:round(2.675,2)", "2.68"],
    monotone: true,
    evaluate: round("away"),
  },
  {
    signature: "math:bround(X[,Places])",
    summary: "Like `math:round`, but halves go to the even neighbour.",
    example: ["math:bround(2.5)", "2"],
    monotone: true,
    evaluate: round("even"),
  },
  {
    signature: "math:ceil(X)",
    summary: "The least integer that is not below `X`.",
    example: ["math:ceil(1.2)", "2"],
    monotone: true,
    evaluate: toWhole(Math.ceil),
  },
  {
    signature: "math:floor(X)",
    summary: "The greatest integer that is not above `X`.",
    example: ["math:floor(-1.2)", "-2"],
    monotone: true,
    evaluate: toWhole(Math.floor),
  },
  {
    signature: "math:min(X,…)",
    summary: "The least of its arguments, or of the elements of one collection. Plain `min` is the aggregate.",
    example: ["math:min(3,1.5,2)", "1.5"],
    monotone: true,
    evaluate: extreme(-1),
  },
  {
    signature: "math:max(X,…)",
    summary: "The greatest of its arguments, or of the elements of one collection. Plain `max` is the aggregate.",
    example: ["math:max([3,1.5,2])", "3"],
    monotone: true,
    evaluate: extreme(1),
  },
  {
    signature: "math:sin(X)",
    summary: "The sine of an angle in radians.",
    example: ["math:sin(0)", "0.0"],
    evaluate: onDouble(Math.sin),
  },
  {
    signature: "math:cos(X)",
    summary: "The cosine of an angle in radians.",
    example: ["math:cos(0)", "1.0"],
    evaluate: onDouble(Math.cos),
  },
  {
    signature: "math:tan(X)",
    summary: "The tangent of an angle in radians.",
    example: ["math:tan(0)", "0.0"],
    evaluate: onDouble(Math.tan),
  },
  {
    signature: "math:PI()",
    aliases: ["math:pi"],
    summary: "The double nearest to π.",
    example: ["math:PI()", "3.141592653589793"],
    evaluate: () => Math.PI,
  },
  {
    signature: "math:E()",
    summary: "The double nearest to e.",
    example: ["math:E()", "2.718281828459045"],
    evaluate: () => Math.E,
  },
]);
