import { expect } from "vitest";
import type { Formula } from "../../src/analysis/rules.js";
import { parseDecimal } from "../../src/core/decimal.js";
import { formatValue } from "../../src/core/literal.js";
import { typeOfValue, unionOf } from "../../src/core/types.js";
import { dateOf, listOf, MAX_INTEGER, MIN_INTEGER, setOf, type Value } from "../../src/core/value.js";
import { type Cluster, fetchAll } from "../../src/distributed/cluster.js";
import { SparkSchema } from "../../src/distributed/evaluation/database.js";
import { Decoder } from "../../src/distributed/sql/decoder.js";
import { FormulaWriter } from "../../src/distributed/sql/formulas.js";
import { Layers } from "../../src/distributed/sql/layers.js";
import { constant, heldAs, tagged } from "../../src/distributed/sql/values.js";
import { Engine } from "../../src/exec/engine.js";
import { Evaluator } from "../../src/exec/join/evaluator.js";
import { compile } from "../../src/runtime/compile.js";
import { planFor } from "../../src/runtime/load.js";
import { Database } from "../../src/store/database.js";

const NULL: Value = { kind: "null", label: 0 };
const INTEGERS = [0n, 1n, -1n, 2n, -7n, 2n ** 53n + 1n, MAX_INTEGER, MIN_INTEGER];
const DOUBLES = [
  0,
  1,
  -1,
  0.5,
  -2.5,
  2.675,
  0.1 + 0.2,
  0.49999999999999994,
  2 ** 53,
  2 ** 63,
  -(2 ** 63),
  1e308,
  5e-324,
];
const STRINGS = ["", "a", "A,b%2C", "Straße İΣ", "😀é\uffff", " 12 ", "-2.5e1", "1.0", "yes", "it's \\ ${x}", "\ta\n"];
const DATE_TEXTS = ["2024-02-29", "2023-02-29", "1999-12-31T23:59:59.5Z", "2020-01-01 24:00:00", "0001-01-01"];
const DATES = [0, -1, 1_700_000_000_123, 86_400_000 * 20_000, 253_402_300_799_999].map(dateOf);
const LISTS = [[], [1n], ["a", "", "A,b%2C"], [2n, 1n, 2n], [listOf(["x,y"]), true]].map(listOf);
const SETS = [[], [1n, "a"], [10n, 9n]].map(setOf);

const DECIMALS = "0 1 -1 0.5 -2.5 2.675 -0.005 100 19.99 -123456.000000789"
  .split(" ")
  .map((text) => parseDecimal(text));
const LONG_DECIMALS = ["9".repeat(38), `-0.${"0".repeat(37)}1`, "9007199254740993.5"].map((text) => parseDecimal(text));
const EXACT = [...DECIMALS, 0n, 1n, -7n, NULL];
const OTHERS = [true, false, "a", DATES[2], NULL];
const NUMBERS = [...INTEGERS, ...DOUBLES];
const SCALARS = [...NUMBERS, ...STRINGS, ...OTHERS];
/** Those of which Spark can make text. */
const PRINTABLE = [...INTEGERS.slice(0, 5), ...STRINGS, ...DATES, true, NULL];
const TRUTHS = [true, false, NULL, 1n];
const ITEMS = [1n, 2n, "a", "A,b%2C", true, NULL];
const MOMENTS = [...DATES, ...DATE_TEXTS, 1n, NULL];

type Case = readonly [formula: string, xs: readonly Value[], ys?: readonly Value[]];

const each = (formulas: string, xs: readonly Value[], ys?: readonly Value[]): Case[] =>
  formulas.split("; ").map((formula) => [formula, xs, ys]);

/** Each formula is tried on every pair of its values, those for which it fails included. */
export const FORMULAS: readonly Case[] = [
  ...each("X + Y; X - Y; X * Y; X / Y; math:mod(X,Y)", [...NUMBERS, true, NULL], [...NUMBERS, NULL]),
  ...each("X + Y; X / Y; X < Y", INTEGERS, INTEGERS),
  ...each("X * Y; X >= Y; X == Y", INTEGERS, DOUBLES),
  ...each("X < Y; X <= Y; X > Y; X == Y; X != Y; math:min(X,Y); math:max(X,Y)", SCALARS, SCALARS),
  ...each("-X; math:abs(X); math:sqrt(X); math:ceil(X); math:floor(X); math:round(X); math:bround(X)", SCALARS),
  ...each("math:round(X,2); math:bround(X,2); math:round(X,0)", [...NUMBERS, 1.005, -0.125, 2.665, 1e-9, 99.995]),
  ...each("as_int(X); as_double(X); as_boolean(X); is_null(X); is_not_null(X); !X", SCALARS),
  ...each("((X + 1) * (X - 2) + Y) / (X * X + Y * 2 + 1) - X", [1n, 2.5, MAX_INTEGER, NULL], [0n, -2n, 0.5, NULL]),
  ...each("X + Y; concat(X,Y); concat_ws(X,Y,1)", PRINTABLE, PRINTABLE),
  ...each("as_string(X); hash:md5(X); hash:sha1(X); hash:sha2(X); string_length(X); strip(X); is_empty(X)", PRINTABLE),
  ...each("to_lower(X); to_upper(X)", ["", "Écu 1", 1n, NULL]),
  ...each('split(X,","); split(X,".")', [...STRINGS, "a.b..", ",", 1n, NULL]),
  ...each('contains(X,Y); starts_with(X,Y); ends_with(X,Y); index_of(X,Y); replace(X,Y,"$1")', PRINTABLE, [
    "",
    "a",
    "é",
    ",",
    1n,
  ]),
  ...each("substring(X,Y); substring(X,1,Y); substring(X,Y,3)", STRINGS, [...INTEGERS, 2, 0.5, "a"]),
  ...each("X && Y; X || Y; if(X,Y,2); and(X,Y); or(X,Y); not(X); xor(X,Y); nand(X,Y); nor(X,Y)", TRUTHS, TRUTHS),
  ...each(
    "xnor(X,Y); implies(X,Y); iff(X,Y); nullManagement:coalesce(X,Y); nullManagement:ifnull(X,Y)",
    TRUTHS,
    TRUTHS,
  ),
  ...each("Y != 0 && X / Y > 0; Y == 0 || X / Y > 0; if(Y == 0,0,X / Y)", [1n, NULL], [0n, 2n, NULL]),
  ...each("between(X,Y,2); _between(X,Y,2); between_(X,Y,2); _between_(X,Y,2)", [1n, 2, 3n, "a", NULL], [1, 0n]),
  ...each("as_date(X); as_timestamp(X); date:next_day(X); date:prev_day(X)", MOMENTS),
  ...each("date:add(X,Y); date:sub(X,Y)", MOMENTS, [0n, 365n, 1.5, MAX_INTEGER]),
  ...each("date:diff(X,Y)", MOMENTS, MOMENTS),
  ...each("X in Y; X !in Y; collections:contains(Y,X)", [...ITEMS, 1, 2.5], [...LISTS, ...SETS, listOf([2]), 1n, NULL]),
  ...each(
    "[X,Y]; {X,Y,1}; X | Y; collections:add(X,Y); collections:remove(X,Y)",
    [...LISTS, ...SETS, 1n, NULL],
    [...ITEMS, ...LISTS],
  ),
  ...each("X | Y; collections:union(X,Y)", SETS, [...SETS, ...LISTS]),
  ...each(
    "X & Y; collections:difference(X,Y); collections:contains_all(X,Y)",
    [...LISTS, ...SETS],
    [...LISTS, ...SETS, 1n],
  ),
  ...each("collections:size(X); collections:is_empty(X); as_set(X)", [...LISTS, ...SETS, ...ITEMS]),
  ...each("collections:get(X,Y); as_list(X)", [...LISTS, "a"], [0n, 1n, -1n, 3n, MAX_INTEGER]),
  ...each("X + Y; X - Y; X * Y; X / Y; math:mod(X,Y); X * 1.22 + Y", [...EXACT, 0.5], [...EXACT, 0.5]),
  ...each("X < Y; X == Y; math:max(X,Y); X in [Y,1]", [...EXACT, ...LONG_DECIMALS, "a"], [...EXACT, ...LONG_DECIMALS]),
  ...each("X <= Y; Y <= X", DECIMALS, [...DOUBLES, 19.99]),
  ...each("-X; math:abs(X); math:ceil(X); math:floor(X); math:bround(X); math:round(X,2); math:bround(X,2)", [
    ...EXACT,
    ...LONG_DECIMALS,
  ]),
  ...each("as_int(X); as_double(X); as_boolean(X); as_string(X); X == 0.5", [...DECIMALS, ...LONG_DECIMALS, NULL]),
  ...each("as_decimal(X)", [
    ...EXACT,
    true,
    " +007.50 ",
    "-.0",
    "5.",
    "-0.10",
    "",
    "1,5",
    "1".repeat(39),
    `0.${"1".repeat(38)}0`,
  ]),
  ...each(
    "date:year(X); date:quarter(X); date:month(X); date:day(X); date:weekday(X); date:hour(X); date:minute(X); date:epoch(X)",
    MOMENTS,
  ),
  ...each('date:trunc(X,"quarter"); date:trunc(X,"week"); date:trunc(X,"hour")', MOMENTS),
  ...each(
    'date:add(X,Y,"month"); date:sub(X,Y,"year"); date:add(X,Y,"hour")',
    [...MOMENTS, "2024-01-31"],
    [1n, -13n, MAX_INTEGER],
  ),
  ...each('date:diff(X,Y,"month"); date:diff(X,Y,"year"); date:diff(X,Y,"week")', MOMENTS, [...MOMENTS, "2024-01-31"]),
  ...each("try_int(X); try_double(X); try_date(X)", [...SCALARS, ...DATE_TEXTS]),
  ...each(
    "bit_and(X,Y); bit_or(X,Y); bit_xor(X,Y); shift_left(X,Y); shift_right(X,Y)",
    [...INTEGERS, 0.5],
    [...INTEGERS, 62n, 63n, "a"],
  ),
  ...each('lpad(X,Y,"é-"); rpad(X,Y); lpad(X,Y,"")', PRINTABLE, [-1n, 0n, 2n, 12n, MAX_INTEGER]),
  ...each("levenshtein(X,Y)", ["", "Meyer", 1n, NULL], ["", "Maier"]),
  ...each("X * math:PI() + math:E()", [1n, 0.5]),
];

/** Evaluates a formula in SQL and locally for all pairs. A failure must be one in both. */
export async function expectSameValues(cluster: Cluster, [text, xs, ys = [0n]]: Case): Promise<void> {
  const entries = [{ path: "main.vada", text: `a(0,0). p(R) :- a(X,Y), R = (${text}). @output("p").` }];
  const compiled = await compile({ entries, workingDirectory: import.meta.dirname });
  const { formula } = compiled.program.rules[0].body.find(({ kind }) => kind === "assignment") as { formula: Formula };
  const plan = planFor(compiled, ["p"]);
  const pairs = xs.flatMap((x) => ys.map((y) => ({ X: x, Y: y })));

  const types = { X: unionOf(xs.map(typeOfValue)), Y: unionOf(ys.map(typeOfValue)) };
  const cell = (value: Value, type: number) => (value === NULL ? "'z0'" : heldAs(constant(value), type));
  const table = (values: readonly Value[], name: "X" | "Y") =>
    `(VALUES ${values.map((value, at) => `(${at}, ${cell(value, types[name])})`)}) AS ${name}s(place, ${name})`;
  const place = `CAST(Xs.place * ${ys.length} + Ys.place AS STRING)`;
  const layers = new Layers(`(SELECT ${place} AS place, X, Y FROM ${table(xs, "X")} CROSS JOIN ${table(ys, "Y")})`);
  const variable = (name: string) => ({ sql: name, type: types[name as "X"] });
  const result = new FormulaWriter(variable, layers, new SparkSchema(plan, dateOf(0))).value(formula);
  const answers = new Map((await fetchAll(cluster, layers.select(`place, ${tagged(result)}`))) as [string, string][]);

  const { scope } = new Engine(plan, new Database());
  scope.dictionary.freshNull();
  const expression = new Evaluator(formula, scope);
  const decoder = new Decoder(scope.dictionary);
  const shown = (value: Value) => formatValue(value, () => "null");
  const differences = pairs.flatMap((pair, at) => {
    for (const [place, name] of expression.variables.entries()) expression.args[place] = pair[name as "X"];
    const value = expression.value();
    const local = value === undefined ? "fails" : shown(value);
    const answer = answers.get(`${at}`);
    const sql = answer === null && result.canFail ? "fails" : shown(decoder.value(answer ?? "sunforeseen failure"));
    return sql === local ? [] : `${shown(pair.X)}, ${shown(pair.Y)}: ${sql} and not ${local}`;
  });
  expect(differences.slice(0, 5), text).toEqual([]);
}
