import { DECIMAL_OPERATIONS, Exact, exactly, fitting, isDecimal } from "./decimals.js";
import { type Aggregate, type Condition, type Expression, isNull, isVariable, type Term } from "./program.js";

/** What the language says of values: arithmetic, comparisons, functions and aggregates, on terms as they are printed. */

export type Binding = Record<Term, Term>;

/** The result of an expression that raises an error, and of every expression that reads such a result. */
export const FAULT = "fault";

/** An integer is a bigint and a double a number. A string is held without its quotes. */
type Value = Numeric | string | Date;
type Numeric = bigint | number | Exact;

const DAY_MS = 86_400_000;

function parse(term: Term): Value {
  if (term[0] === '"') return term.slice(1, -1);
  if (/^\d{4}-/.test(term)) return new Date(`${term.slice(0, 10)}T${term.slice(11) || "00:00:00"}Z`);
  if (term.endsWith("m")) return new Exact(term.slice(0, -1));
  return /[.e]/.test(term) ? Number(term) : BigInt(term);
}

/** A value as it is printed, or a fault if it is none or out of range. */
export function spell(value: Value | undefined): Term {
  if (value === undefined) return FAULT;
  if (typeof value === "string") return `"${value}"`;
  if (typeof value === "bigint") return BigInt.asIntN(64, value) === value ? `${value}` : FAULT;
  if (typeof value === "number") return Number.isFinite(value) ? `${value}`.replace(/^-?\d+$/, "$&.0") : FAULT;
  if (isDecimal(value)) return fitting(value) ? `${value.toFixed()}m` : FAULT;
  if (!(value.getUTCFullYear() >= 0 && value.getUTCFullYear() <= 9999)) return FAULT;
  return value.toISOString().slice(0, 19).replace("T00:00:00", "").replace("T", " ");
}

/** The one constant that has two spellings. */
export const canonical = (term: Term): Term => (term === "-0.0" ? "0.0" : term);

const isNumeric = (value: Value): value is Numeric =>
  typeof value === "bigint" || typeof value === "number" || isDecimal(value);
const textOf = (value: Value) => (typeof value === "string" ? value : spell(value).replace(/m$/, ""));
const dayOf = (date: Date) => Math.floor(date.getTime() / DAY_MS);

function arithmetic(
  onIntegers: (a: bigint, b: bigint) => bigint | undefined,
  onDoubles: (a: number, b: number) => number,
  onDecimals: (a: Exact, b: Exact) => Exact | undefined,
) {
  return (a: Value, b: Value) => {
    if (!isNumeric(a) || !isNumeric(b)) return undefined;
    if (typeof a === "number" || typeof b === "number") return onDoubles(Number(a), Number(b));
    return typeof a === "bigint" && typeof b === "bigint" ? onIntegers(a, b) : onDecimals(exactly(a), exactly(b));
  };
}

const plus = arithmetic(
  (a, b) => a + b,
  (a, b) => a + b,
  DECIMAL_OPERATIONS["+"],
);

function daysLater(date: Value, days: Value, sign: number): Date | undefined {
  if (!(date instanceof Date) || typeof days !== "bigint") return undefined;
  return new Date(date.getTime() + sign * Number(days) * DAY_MS);
}

/** Each gives undefined for an error. The generators call a function only on the types that it is meant for. */
const OPERATIONS: Record<string, (...args: Value[]) => Value | undefined> = {
  "+": (a, b) => (typeof a === "string" || typeof b === "string" ? textOf(a) + textOf(b) : plus(a, b)),
  "-": arithmetic(
    (a, b) => a - b,
    (a, b) => a - b,
    DECIMAL_OPERATIONS["-"],
  ),
  "*": arithmetic(
    (a, b) => a * b,
    (a, b) => a * b,
    DECIMAL_OPERATIONS["*"],
  ),
  "/": arithmetic(
    (a, b) => (b === 0n ? undefined : a / b),
    (a, b) => a / b,
    DECIMAL_OPERATIONS["/"],
  ),
  "math:mod": arithmetic(
    (a, b) => (b === 0n ? undefined : a % b),
    (a, b) => a % b,
    DECIMAL_OPERATIONS["math:mod"],
  ),
  "math:abs": (x) => (isDecimal(x) ? x.abs() : isNumeric(x) ? (x < 0 ? -x : x) : undefined),
  "math:sqrt": (x) => (isNumeric(x) ? Math.sqrt(Number(x)) : undefined),
  "math:floor": (x) => (isNumeric(x) ? BigInt(exactly(x).floor().toFixed()) : undefined),
  as_double: (x) => (isNumeric(x) ? Number(x) : undefined),
  as_string: textOf,
  to_lower: (text) => textOf(text).toLowerCase(),
  to_upper: (text) => textOf(text).toUpperCase(),
  string_length: (text) => BigInt([...textOf(text)].length),
  "date:add": (date, days) => daysLater(date, days, 1),
  "date:sub": (date, days) => daysLater(date, days, -1),
  "date:diff": (end, start) =>
    end instanceof Date && start instanceof Date ? BigInt(dayOf(end) - dayOf(start)) : undefined,
};

export function compute(expression: Expression, binding: Binding): Term {
  if (typeof expression === "string") return isVariable(expression) ? binding[expression] : canonical(expression);
  const [name, args] =
    "call" in expression ? [expression.call, expression.args] : [expression[1], [expression[0], expression[2]]];
  const terms = args.map((argument) => compute(argument, binding));
  if (terms.includes(FAULT)) return FAULT;
  const values = terms.map(parse);
  // Beside a decimal, a double literal is the decimal that it spells.
  const isLiteral = (at: number) =>
    typeof values[at] === "number" && typeof args[at] === "string" && !isVariable(args[at]);
  const spelt = (value: Value, at: number) => (isLiteral(at) ? (fitting(new Exact(terms[at])) ?? value) : value);
  return spell(OPERATIONS[name](...(values.some(isDecimal) ? values.map(spelt) : values)));
}

/** Whether a condition holds. Undefined if it raises an error. */
export function holds([leftSide, test, rightSide]: Condition, binding: Binding): boolean | undefined {
  const [left, right] = [compute(leftSide, binding), compute(rightSide, binding)];
  if (left === FAULT || right === FAULT) return undefined;
  const hasNull = isNull(left) || isNull(right);
  const order = hasNull ? undefined : compare(parse(left), parse(right));
  if (test === "==" || test === "=" || test === "!=") return (left === right || order === 0) === (test !== "!=");
  if (order === undefined) return hasNull ? false : undefined;
  return { "<": order < 0, "<=": order <= 0, ">": order > 0, ">=": order >= 0 }[test];
}

/** Numbers by their exact values, and strings by code point. Undefined for values of other, different types. */
function compare(a: Value, b: Value): number | undefined {
  if (isNumeric(a) && isNumeric(b)) {
    return isDecimal(a) || isDecimal(b) ? exactly(a).comparedTo(exactly(b)) : a < b ? -1 : Number(a > b);
  }
  if (a instanceof Date && b instanceof Date) return a.getTime() - b.getTime();
  if (typeof a === "string" && typeof b === "string") return Buffer.compare(Buffer.from(a), Buffer.from(b));
  return undefined;
}

/** An integer counts as less than an equal double, and that as less than an equal decimal. */
function extreme(sign: number, left: Term, right: Term): Term {
  if (left === FAULT || right === FAULT) return FAULT;
  const [a, b] = [parse(left), parse(right)];
  const order = compare(a, b);
  if (order === undefined) return FAULT;
  return sign * (order || (typeof a === "bigint" || isDecimal(b) ? -1 : 1)) > 0 ? left : right;
}

/** Doubles are scaled to integers, so the sum is rounded once. None may be nearer to 0 than 1e-40. */
function exactSum(values: readonly Value[]): Value | undefined {
  if (!values.every(isNumeric)) return undefined;
  if (values.some(isDecimal)) {
    if (!values.some((x) => typeof x === "number")) return Exact.sum(...values.map(exactly));
    return exactSum([Number(Exact.sum(...values.filter(isDecimal))), ...values.filter((x) => !isDecimal(x))]);
  }
  const bits = values.every((value) => typeof value === "bigint") ? 0 : 200;
  const scaled = values.map((x) =>
    typeof x === "bigint" || Number.isInteger(x) ? BigInt(x) << BigInt(bits) : BigInt(x * 2 ** bits),
  );
  const sum = scaled.reduce((a, b) => a + b);
  if (bits === 0) return sum;
  // So large a sum has no fraction. An odd last bit stands for what is cut off, so that it rounds as the whole would.
  const whole = (sum >> BigInt(bits)) | (BigInt.asUintN(bits, sum) === 0n ? 0n : 1n);
  return Number.isFinite(Number(sum)) ? Number(sum) / 2 ** bits : Number(whole);
}

/** The aggregate of one group's matches. */
export function total({ name, value, contributor }: Aggregate, matches: readonly Binding[]): Term {
  const keys = matches.map((match, at) => (contributor === undefined ? at : match[contributor]));
  if (name === "mcount") return `${new Set(keys).size}`;
  const best = (a: Term, b: Term) => extreme(name === "mmin" ? -1 : 1, a, b);
  const contributions = new Map<Term | number, Term>();
  matches.forEach((match, at) => {
    const [term, earlier] = [compute(value, match), contributions.get(keys[at])];
    contributions.set(keys[at], earlier === undefined ? term : best(term, earlier));
  });
  const terms = [...contributions.values()];
  if (terms.includes(FAULT)) return FAULT;
  return name === "msum" ? spell(exactSum(terms.map(parse))) : terms.reduce(best);
}
