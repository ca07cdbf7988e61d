import { type DuckDBConnection, DuckDBInstance } from "@duckdb/node-api";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { formatDate } from "../../src/core/dates.js";
import { dateOf, listOf, type Value } from "../../src/core/value.js";
import { EvaluationFault } from "../../src/functions/definition.js";
import { findAggregate, findFunction } from "../../src/functions/table.js";
import { Random } from "../oracle/random.js";

const ROWS = 400;
const UNITS = ["year", "quarter", "month", "week", "day", "hour", "minute", "second"];
const PATTERNS = ["a*", "(a|b)(c)?", "^(a)", "(b+)$", "([ab]{2})", "\\b(\\w)", "(\\s+)", "(?i)(B).", "()", "(c??)"];

let instance: DuckDBInstance;
let duckdb: DuckDBConnection;

beforeAll(async () => {
  instance = await DuckDBInstance.create(":memory:", { threads: "1" });
  duckdb = await instance.connect();
});

afterAll(() => {
  duckdb.closeSync();
  instance.closeSync();
});

const textOf = (letters: string, most: number) => (random: Random) =>
  random.some(0, most, () => random.pick([...letters])).join("");
const among = (items: readonly Value[]) => (random: Random) => random.pick(items);
const between = (least: number, most: number) => (random: Random) => BigInt(random.between(least, most));
const word = textOf("abc B", 10);
const longWord = (random: Random) => textOf("abcde", random.pick([4, 12, 90]))(random);
const grouped = among(PATTERNS.slice(1));
const integer = (random: Random) =>
  BigInt.asIntN(random.between(1, 64), BigInt(random.below(2 ** 30)) * 0x9e3779b97f4a7c15n);
/** Half of them lie at the end of a month, where the calendar is hardest. */
const moment = (random: Random) => {
  const day = random.chance(0.5) ? random.between(-2, 1) : random.between(1, 28);
  const seconds = random.chance(0.5) ? 0 : random.below(86_400);
  return dateOf(Date.UTC(random.pick([1899, 1969, 2023, 2024]), random.below(26), day) + seconds * 1000);
};

function sqlOf(value: Value): string {
  if (typeof value === "string") return `'${value}'`;
  if (typeof value === "object") return `TIMESTAMP '${formatDate(value as never)}'`;
  return `'${value}'::${typeof value === "bigint" ? "BIGINT" : "DOUBLE"}`;
}

function fromDuckdb(value: unknown): Value | undefined {
  if (value instanceof Date) return dateOf(value.getTime());
  return Array.isArray(value) ? listOf(value.map((item) => fromDuckdb(item) ?? "")) : ((value as Value) ?? undefined);
}

async function ask(sql: string): Promise<(Value | undefined)[]> {
  return (await duckdb.runAndReadAll(sql)).getRowsJS().map(([value]) => fromDuckdb(value));
}

/** Undefined for a null or an error, which `TRY` turns into `NULL`. */
function call(name: string, args: Value[]): Value | undefined {
  try {
    return findFunction(name).evaluate(args, { startedAt: dateOf(0) });
  } catch (thrown) {
    if (thrown instanceof EvaluationFault) return undefined;
    throw thrown;
  }
}

function near(value: Value | undefined): unknown {
  return typeof value === "number" ? expect.closeTo(value, 10) : value;
}

describe("functions agree with DuckDB's on random arguments", () => {
  it.each([
    [
      "regexp_replace",
      "regexp_replace(a, b, replace(c, '$', '\\'), 'g')",
      word,
      grouped,
      among(["", "-", "<$1>", "$0$1"]),
    ],
    ["regexp_replace", "regexp_replace(a, b, c, 'g')", word, among(PATTERNS), among(["x"])],
    ["regexp_extract", "if(regexp_matches(a, b), regexp_extract(a, b), NULL)", word, among(PATTERNS)],
    ["regexp_extract", "if(regexp_matches(a, b), regexp_extract(a, b, 1), NULL)", word, grouped, among([1n])],
    ["regexp_extract_all", "regexp_extract_all(a, b)", word, among(PATTERNS)],
    ["regexp_extract_all", "regexp_extract_all(a, b, c::INT)", word, grouped, between(0, 1)],
    ["levenshtein", "levenshtein(a, b)", longWord, longWord],
    ["damerau_levenshtein", "damerau_levenshtein(a, b)", longWord, longWord],
    ["jaro_winkler", "jaro_winkler_similarity(a, b)", longWord, longWord],
    ["strip_accents", "strip_accents(a)", textOf("aÉöøßŁçñǘ한й😀\u0301", 6)],
    ["ngrams", "[a[i:i + b - 1] FOR i IN range(1, length(a) - b + 2)]", textOf("ab😀", 6), between(1, 4)],
    ["lpad", "lpad(a, b::INT, c)", textOf("ab😀", 6), between(-1, 9), textOf("x😀", 3)],
    ["rpad", "rpad(a, b::INT, c)", textOf("ab😀", 6), between(-1, 9), textOf("x😀", 3)],
    [
      "format_number",
      "a::VARCHAR::DECIMAL(18,4)::DECIMAL(18,2)::VARCHAR",
      (r) => r.between(-99_999, 99_999) / 1000,
      among([2n]),
    ],
    ["bit_and", "a & b", integer, integer],
    ["bit_or", "a | b", integer, integer],
    ["bit_xor", "xor(a, b)", integer, integer],
    ["shift_left", "a << b", integer, between(-1, 66)],
    ["shift_right", "a >> b", integer, between(-1, 66)],
    ["try_int", "a::BIGINT", (r) => r.pick(["", "-", " ", "x"]) + textOf("0123456789", 21)(r).replace(/^$/, "?")],
    ["try_double", "a::DOUBLE", among(["1e3", " -2.50 ", ".5", "5.", "1,5", "", "x", "+7", "1e", "--1"])],
    ["try_date", "a::DATE", (r) => `202${r.below(5)}-0${r.below(5)}-${r.between(26, 32)}`],
    ...["year", "quarter", "month", "day", "hour", "minute"].map((part) => [`date:${part}`, `${part}(a)`, moment]),
    ["date:weekday", "isodow(a)", moment],
    ["date:epoch", "epoch(a)::BIGINT", moment],
    ["date:trunc", "date_trunc(b, a)", moment, among(UNITS)],
    ["date:add", "a + (b || ' ' || c)::INTERVAL", moment, between(-40, 40), among(UNITS)],
    ["date:sub", "a - (b || ' ' || c)::INTERVAL", moment, between(-40, 40), among(UNITS)],
    ["date:diff", "date_sub(c, b, a)", moment, moment, among(UNITS)],
  ] as [string, string, ...((random: Random) => Value)[]][])("%s is %s", async (name, sql, ...makers) => {
    const random = new Random(name.length);
    const rows = Array.from({ length: ROWS }, () => makers.map((make) => make(random)));
    const values = rows.map((args, at) => `(${at}, ${args.map(sqlOf)})`);
    const expected = await ask(
      `SELECT TRY(${sql}) FROM (VALUES ${values}) t(n, ${[..."abc"].slice(0, makers.length)}) ORDER BY n`,
    );
    expect(rows.map((args) => [args, call(name, args)])).toEqual(rows.map((args, at) => [args, near(expected[at])]));
  });
});

describe("aggregates agree with DuckDB's on random groups", () => {
  it.each([
    ["argmax", "first(v ORDER BY x DESC, v)", (v, x) => [v, x]],
    ["argmin", "first(v ORDER BY x, v)", (v, x) => [v, x]],
    ["top", "list(v ORDER BY x DESC, v)[1:3]", (v, x) => [v, x, 3n]],
    ["stddev", "stddev_samp(x)", (_, x) => [x]],
    ...[0, 0.3, 0.5, 0.99, 1].map((q) => ["quantile", `quantile_cont(x, ${q})`, (_, x) => [x, q]]),
  ] as [string, string, (v: Value, x: Value) => Value[]][])("%s is %s", async (name, sql, argumentsOf) => {
    const random = new Random(name.length);
    const groups = random.some(60, 60, () => random.some(1, 9, () => [word(random), random.between(-9, 9) / 10]));
    const values = groups.flatMap((group, at) => group.map((row) => `(${at}, ${row.map(sqlOf)})`));
    const expected = await ask(`SELECT ${sql} FROM (VALUES ${values}) t(n, v, x) GROUP BY n ORDER BY n`);
    const { start, operands } = findAggregate(name);
    const results = groups.map((group) => {
      const accumulator = start();
      for (const args of group.map(([v, x]) => argumentsOf(v, x))) {
        accumulator.add(operands ? listOf(operands.map((at) => args[at])) : args[0]);
      }
      return accumulator.result();
    });
    expect(results).toEqual(expected.map(near));
  });
});
