import type { Formula } from "../../analysis/rules.js";
import { type Duration, TIME_UNITS } from "../../core/calendar.js";
import { DAY_MS } from "../../core/dates.js";
import * as types from "../../core/types.js";
import { BOOLEAN, COLLECTION, DATE, INTEGER, LIST, NULL, NUMBER, SET, STRING } from "../../core/types.js";
import { type DateValue, dateOf } from "../../core/value.js";
import { unitNamed } from "../../functions/libraries/dates.js";
import * as arithmetic from "./arithmetic.js";
import { startOfDay, stripped, toBoolean, toDate, toDecimal, toDouble, toInteger, toText } from "./casts.js";
import * as collections from "./collections.js";
import * as dates from "./dates.js";
import { compare, type Ordering } from "./order.js";
import { integerLiteral, not, quoted, when } from "./text.js";
import { Unsupported } from "./unsupported.js";
import * as values from "./values.js";
import { attempted, byKind, choose, computed, constant, isOf, only, requiring, type SqlValue } from "./values.js";

export interface CallScope {
  /** The arguments as written, for a function that needs a constant. */
  readonly written: readonly Formula[];
  readonly startedAt: DateValue;
  /** Names a value that is used more than once. */
  readonly bind: (value: SqlValue) => SqlValue;
}

/** Like its local namesake, it gets no nulls unless that `seesNulls`. If that `givesNull`, it fails to give one. */
type SqlFunction = (args: readonly SqlValue[], scope: CallScope) => SqlValue;

const DAY = integerLiteral(DAY_MS);
const MAX_POSITION = 2 ** 31 - 2;
const MAX_PLACES = 12;
const MAX_PADDING = 2 ** 20;

const whole = (value: SqlValue): SqlValue => toInteger(only(value, NUMBER), false);

function onText(type: types.Type, sql: (...texts: string[]) => string): SqlFunction {
  return (args) =>
    computed(
      type,
      args.map((arg) => only(arg, STRING)),
      sql,
    );
}

/** A function of how many of its arguments hold, and how many there are. */
function onTruths(test: (holding: string, count: number) => string): SqlFunction {
  return (args) =>
    computed(
      BOOLEAN,
      args.map((arg) => only(arg, BOOLEAN)),
      (...truths) => `(${test(`(${truths.map((truth) => `CAST(${truth} AS INT)`).join(" + ")})`, truths.length)})`,
    );
}

function between(low: Ordering, high: Ordering): SqlFunction {
  return ([x, from, to], scope) => SQL_FUNCTIONS.and([compare(low, from, x), compare(high, x, to)], scope);
}

function constantInteger({ written }: CallScope, at: number): number | undefined {
  const formula = written[at];
  return formula.kind === "constant" && typeof formula.value === "bigint" ? Number(formula.value) : undefined;
}

function rounding(tiesToEven: boolean): SqlFunction {
  return (args, scope) => {
    if (args.length === 1) return arithmetic.round(args[0], tiesToEven, scope.bind);
    const places = constantInteger(scope, 1) ?? -1;
    if (places >= 0 && places <= MAX_PLACES) return arithmetic.roundToPlaces(args[0], places, tiesToEven, scope.bind);
    throw new Unsupported(`rounding to other than a constant 0 to ${MAX_PLACES} places`);
  };
}

function extreme(operator: "<" | ">"): SqlFunction {
  return (args, { bind }) => {
    if (args.some(({ type }) => types.mayBe(type, COLLECTION))) throw new Unsupported("ordering collections");
    return args.reduce((best, value) => bind(arithmetic.extreme(operator, best, value)));
  };
}

function substring([text, from, to = constant(BigInt(MAX_POSITION))]: readonly SqlValue[], scope: CallScope): SqlValue {
  const operands = [only(text, STRING), whole(from), whole(to)].map(scope.bind);
  const clipped = (position: string): string => `CAST(least(greatest(${position}, 0), ${MAX_POSITION}) AS INT)`;
  const cut = (s: string, start: string, end: string): string =>
    `substr(${s}, ${clipped(start)} + 1, greatest(${clipped(end)} - ${clipped(start)}, 0))`;
  return requiring(operands, computed(STRING, operands, cut));
}

function joined(texts: readonly SqlValue[]): SqlValue {
  return computed(STRING, texts, (...parts) => `(${parts.join(" || ")})`);
}

function split([text, separator]: readonly SqlValue[], { written }: CallScope): SqlValue {
  const given = written[1].kind === "constant" ? written[1].value : undefined;
  if (typeof given !== "string" || given === "")
    throw new Unsupported("split at other than a constant, non-empty text");
  const pattern = quoted(given.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"));
  const part = values.item({ sql: "element", type: STRING });
  return computed(types.collectionOf(LIST, STRING), [only(text, STRING), separator], (s) =>
    values.collectionText(LIST, `transform(split(${s}, ${pattern}), element -> ${part})`),
  );
}

/** The unit that a date function's argument at this position names, or a day if there is none. */
function unitAt({ written }: CallScope, at: number): Duration {
  const given = written[at];
  if (!given) return TIME_UNITS.days;
  const unit = given.kind === "constant" && typeof given.value === "string" ? unitNamed(given.value) : undefined;
  if (!unit) throw new Unsupported('a date function whose unit is no constant such as "month"');
  return unit;
}

function shifted(sign: 1 | -1): SqlFunction {
  return ([date, count = constant(1n)], scope) =>
    dates.moved(scope.bind(toDate(date)), scope.bind(whole(count)), unitAt(scope, 2), sign, scope.bind);
}

function dateDifference(args: readonly SqlValue[], scope: CallScope): SqlValue {
  const [end, start] = args.slice(0, 2).map(toDate).map(scope.bind);
  if (args.length > 2) return requiring([start, end], dates.unitsBetween(start, end, unitAt(scope, 2), scope.bind));
  return computed(INTEGER, [end, start], (b, a) => `((${startOfDay(b)} - ${startOfDay(a)}) div ${DAY})`);
}

function ofDate(sql: (ms: string) => string): SqlFunction {
  return ([date], { bind }) => computed(INTEGER, [bind(toDate(date))], sql);
}

function onIntegers(sql: (a: string, b: string) => string): SqlFunction {
  return (args, { bind }) => {
    const integers = args.map((arg) => bind(only(arg, INTEGER)));
    return requiring(integers, attempted(INTEGER, integers, sql));
  };
}

function padding(name: "lpad" | "rpad"): SqlFunction {
  return ([text, length, filler = constant(" ")], { bind }) =>
    attempted(STRING, [only(text, STRING), whole(length), only(filler, STRING)].map(bind), (s, n, fill) =>
      when(
        `${n} <= ${MAX_PADDING} AND (${fill} <> '' OR ${n} <= length(${s}))`,
        `${name}(${s}, CAST(greatest(${n}, 0) AS INT), ${fill})`,
      ),
    );
}

/** For a function whose second argument, such as a pattern, Spark would read in another way. */
function withOneArgument(name: string, compute: SqlFunction): SqlFunction {
  return (args, scope) => {
    if (args.length > 1) throw new Unsupported(`${name} with a second argument`);
    return compute(args, scope);
  };
}

const asDate: SqlFunction = ([x], { bind }) => computed(DATE, [bind(toDate(x))], startOfDay);

function asCollection(kind: types.Type, value: SqlValue): SqlValue {
  const empty = values.collection(kind, []);
  return collections.unite(empty, value);
}

const isEmpty = (value: SqlValue): SqlValue => computed(BOOLEAN, [collections.size(value)], (n) => `(${n} = 0)`);

/** The functions that Spark SQL can match exactly, by the names in a checked program. */
export const SQL_FUNCTIONS: Readonly<Record<string, SqlFunction>> = {
  substring,
  split,
  contains: ([text, part], scope) =>
    byKind(
      text,
      [COLLECTION, (items) => collections.hasElement(items, part)],
      [STRING, (s) => onText(BOOLEAN, (x, y) => `contains(${x}, ${y})`)([s, part], scope)],
    ),
  starts_with: onText(BOOLEAN, (s, prefix) => `startswith(${s}, ${prefix})`),
  ends_with: onText(BOOLEAN, (s, suffix) => `endswith(${s}, ${suffix})`),
  index_of: onText(INTEGER, (s, part) => `(CAST(instr(${s}, ${part}) AS BIGINT) - 1L)`),
  string_length: onText(INTEGER, (s) => `CAST(length(${s}) AS BIGINT)`),
  is_empty: ([x]) => byKind(x, [COLLECTION, isEmpty], [STRING, (s) => computed(BOOLEAN, [s], (t) => `(${t} = '')`)]),
  concat: (args) => joined(args.map(toText)),
  concat_ws: ([separator, ...rest]) => {
    const glue = only(separator, STRING);
    return requiring([glue], joined(rest.flatMap((arg, at) => (at > 0 ? [glue, toText(arg)] : [toText(arg)]))));
  },
  replace: onText(STRING, (s, old, replacement) => `replace(${s}, ${old}, ${replacement})`),
  to_lower: onText(STRING, (s) => `lower(${s})`),
  to_upper: onText(STRING, (s) => `upper(${s})`),
  strip: onText(STRING, stripped),
  lpad: padding("lpad"),
  rpad: padding("rpad"),
  levenshtein: onText(INTEGER, (a, b) => `CAST(levenshtein(${a}, ${b}) AS BIGINT)`),

  and: onTruths((holding, count) => `${holding} = ${count}`),
  or: onTruths((holding) => `${holding} > 0`),
  not: onTruths((holding) => `${holding} = 0`),
  xor: onTruths((holding) => `${holding} % 2 = 1`),
  nand: onTruths((holding, count) => `${holding} < ${count}`),
  nor: onTruths((holding) => `${holding} = 0`),
  xnor: onTruths((holding) => `${holding} % 2 = 0`),
  iff: onTruths((holding) => `${holding} <> 1`),
  implies: ([a, b]) => compare("<=", only(a, BOOLEAN), only(b, BOOLEAN)),
  between: between("<", "<"),
  _between: between("<=", "<"),
  between_: between("<", "<="),
  _between_: between("<=", "<="),

  as_string: ([x]) => toText(x),
  as_int: ([x]) => toInteger(x, true),
  as_double: ([x]) => toDouble(x),
  as_decimal: ([x]) => toDecimal(x),
  as_boolean: ([x]) => toBoolean(x),
  as_date: withOneArgument("as_date", asDate),
  as_timestamp: withOneArgument("as_timestamp", ([x]) => toDate(x)),
  try_int: ([x]) => toInteger(x, true),
  try_double: ([x]) => toDouble(x),
  try_date: withOneArgument("try_date", asDate),
  as_list: withOneArgument("as_list", ([x]) => asCollection(LIST, x)),
  as_set: withOneArgument("as_set", ([x]) => asCollection(SET, x)),

  is_null: ([x]) => requiring([x], { sql: isOf(x, NULL), type: BOOLEAN }),
  is_not_null: ([x]) => requiring([x], { sql: not(isOf(x, NULL)), type: BOOLEAN }),
  "nullManagement:coalesce": (args) => {
    const known = args.slice(0, -1).map((x): values.Branch => [not(isOf(x, NULL)), values.assumed(x, ~NULL)]);
    return requiring(args, choose(...known, ["TRUE", args[args.length - 1]]));
  },
  "nullManagement:ifnull": (args) =>
    requiring(args, choose([isOf(args[0], NULL), args[1]], ["TRUE", args[2] ?? values.assumed(args[0], ~NULL)])),

  "math:mod": ([a, b], { bind }) => arithmetic.calculate("%", a, b, bind),
  "math:abs": ([x]) => arithmetic.absolute(x),
  "math:sqrt": ([x]) => arithmetic.squareRoot(x),
  "math:round": rounding(false),
  "math:bround": rounding(true),
  "math:ceil": ([x]) => arithmetic.nextWhole(x, 1),
  "math:floor": ([x]) => arithmetic.nextWhole(x, -1),
  "math:min": extreme("<"),
  "math:max": extreme(">"),
  bit_and: onIntegers((a, b) => `(${a} & ${b})`),
  bit_or: onIntegers((a, b) => `(${a} | ${b})`),
  bit_xor: onIntegers((a, b) => `((${a} | ${b}) & (~(${a} & ${b})))`),
  shift_left: onIntegers(
    (x, n) =>
      `CASE WHEN ${x} = 0 AND ${n} >= 0 THEN 0L WHEN ${x} > 0 AND ${n} BETWEEN 0 AND 62 THEN try_multiply(${x}, shiftleft(1L, CAST(${n} AS INT))) END`,
  ),
  shift_right: onIntegers(
    (x, n) => `CASE WHEN ${n} BETWEEN 0 AND 63 THEN shiftright(${x}, CAST(${n} AS INT)) ELSE 0L END`,
  ),
  "math:PI": () => constant(Math.PI),
  "math:E": () => constant(Math.E),

  "collections:size": ([c]) => collections.size(c),
  "collections:is_empty": ([c]) => isEmpty(c),
  "collections:contains": ([c, x]) => collections.hasElement(c, x),
  "collections:contains_all": ([c, d], { bind }) => isEmpty(bind(collections.filtered(d, c, false))),
  "collections:add": ([c, x]) => collections.withElement(c, x),
  "collections:remove": ([c, x]) => collections.filtered(c, values.collection(LIST, [x]), false),
  "collections:union": ([c, d]) => collections.union(c, d),
  "collections:intersection": ([c, d]) => collections.filtered(c, d, true),
  "collections:difference": ([c, d]) => collections.filtered(c, d, false),
  "collections:get": ([c, position]) => collections.elementAt(c, whole(position)),
  range: ([from, to, step = constant(1n)], { bind }) =>
    collections.range(bind(whole(from)), bind(whole(to)), bind(whole(step))),
  "collections:explode": ([c]) => only(c, COLLECTION),

  "date:add": shifted(1),
  "date:sub": shifted(-1),
  "date:next_day": withOneArgument("date:next_day", shifted(1)),
  "date:prev_day": withOneArgument("date:prev_day", shifted(-1)),
  "date:diff": dateDifference,
  "date:year": ofDate((ms) => dates.datePart("year", ms)),
  "date:quarter": ofDate((ms) => dates.datePart("quarter", ms)),
  "date:month": ofDate((ms) => dates.datePart("month", ms)),
  "date:day": ofDate((ms) => dates.datePart("day", ms)),
  "date:hour": ofDate((ms) => dates.datePart("hour", ms)),
  "date:minute": ofDate((ms) => dates.datePart("minute", ms)),
  "date:weekday": ofDate(dates.weekday),
  "date:epoch": ([date], { bind }) => dates.epoch(bind(toDate(date))),
  "date:trunc": ([date], scope) =>
    attempted(DATE, [scope.bind(toDate(date))], (ms) => dates.startOfUnit(ms, unitAt(scope, 1))),
  "date:current_date": (_, { startedAt }) => constant(dateOf(Math.floor(startedAt.ms / DAY_MS) * DAY_MS)),
  "date:current_timestamp": (_, { startedAt }) => constant(startedAt),

  "hash:md5": ([x]) => computed(STRING, [toText(x)], (text) => `md5(${text})`),
  "hash:sha1": ([x]) => computed(STRING, [toText(x)], (text) => `sha1(${text})`),
  "hash:sha2": (args, scope) => {
    const bits = args.length > 1 ? constantInteger(scope, 1) : 256;
    if (![224, 256, 384, 512].includes(bits ?? 0)) throw new Unsupported("hash:sha2 without a constant length");
    return computed(STRING, [toText(args[0])], (text) => `sha2(${text}, ${bits})`);
  },
};
