import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { decimalOf } from "../../src/core/decimal.js";
import { dateOf, listOf, MAX_INTEGER, MIN_INTEGER, setOf, structOf } from "../../src/core/value.js";
import { formatDateAs, parseDateAs } from "../../src/functions/date-patterns.js";
import { EvaluationFault } from "../../src/functions/definition.js";
import { FUNCTIONS } from "../../src/functions/table.js";
import { printed, run } from "../support/run.js";
import { NULL } from "./faults.js";

const program = (expression) => `given(1). some(N) :- given(1). r(X) :- some(Null), X = ${expression}. @output("r").`;

describe("functions at their edges", () => {
  it.each([
    ['substring("😀é😀",1)', '"é😀"'],
    ['substring("abc",-5,99)', '"abc"'],
    ['substring("abc",2,1)', '""'],
    ['index_of("😀😀x","x")', "2"],
    ['levenshtein("😀a😁","😁a😂")', "2"],
    ['damerau_levenshtein("😀😁","😁x😀")', "2"],
    ['jaro_winkler("😀","😁")', "0.0"],
    ['regexp_replace("😀😁","","$$")', '"$😀$😁$"'],
    [
      '[soundex("Ashcraft"),soundex("Tymczak"),soundex("Pfister"),soundex("élan"),soundex("12")]',
      '["A261","T522","P236","E450",""]',
    ],
    ['[regexp_extract("a","b"),try_int("x"),try_int("x"),try_int("y"),try_decimal([1])]', "[z1,z2,z2,z3,z4]"],
    ["[format_number(-0.004,2),format_number(1e21,0),format_number(2.5m,0)]", '["0.00","1000000000000000000000","3"]'],
    ["[year(2024-02-29),date:epoch(1970-01-01 00:00:01.5)]", "[2024,1.5]"],
    ['split("a😀","")', '["a","😀"]'],
    ['replace("a.a","a","$&")', '"$&.$&"'],
    ['join([1,Null,2.0],"+")', '"1+2.0"'],
    [`rlike("${"a".repeat(60)}!","^(a+)+$")`, "#F"],
    ['as_int("9007199254740993")', "9007199254740993"],
    ['as_int("-0.9")', "0"],
    ['as_json(struct("k",[Null,2025-01-01,"a"]))', '"{""k"":[null,""2025-01-01"",""a""]}"'],
    ["math:round(-2.5)", "-3"],
    ["math:round(0.49999999999999994)", "0"],
    ["math:round(-0.001,2)", "0.0"],
    ["math:round(1.5e-7,7)", "2e-7"],
    ["math:bround(1250,-2)", "1200"],
    ["math:bround(0.135,2)", "0.14"],
    ["math:mod(-4.0,2)", "0.0"],
    ["collections:get([1,2,3],-1)", "3"],
    ['collections:get(collections:map(1,"low"),1)', '"low"'],
    ["collections:slice([1,2,3],-2)", "[2,3]"],
    ["collections:slice([1,2,3],7,2)", "[]"],
    ["collections:sub_array([1,2,3],2,1)", "[2]"],
    ['collections:sort({1,3,2},"desc")', "[3,2,1]"],
    ["collections:remove_nulls([Null,1])", "[1]"],
    ["collections:distinct([1.0,1,1.0])", "[1.0,1]"],
    ["is_null(math:sqrt(Null))", "#T"],
    ["nullManagement:coalesce(Null,#F,1)", "#F"],
    ["nullManagement:ifnull(Null,1,2)", "1"],
    ["nullManagement:ifnull(5,1)", "5"],
    ["date:diff(1970-01-01 00:00:01,1969-12-31 23:59:59)", "1"],
    ['date:next_day(2025-01-06,"mon")', "2025-01-13"],
    ['date:prev_day("2025-01-06","Friday")', "2025-01-03"],
    ["date:to_timestamp(86401)", "1970-01-02 00:00:01"],
    [`date:format(2025-01-06 00:07:00,"h 'o''clock' a, yy")`, `"12 o'clock AM, 25"`],
  ])("%s is %s", async (expression, result) => {
    expect(await printed(program(expression))).toEqual([`r(${result}).`]);
  });

  it.each([
    ["substring(5,1)", "substring needs a string as argument 1, but got the integer 5"],
    ['rlike("a","(")', '"(" is not a regular expression that rlike reads: missing closing )'],
    ["math:sqrt(-1)", "math:sqrt(-1) is not a finite number"],
    ["math:log(0)", "math:log needs a number above 0, but got the integer 0"],
    ["math:mod(1,0)", "division by zero in math:mod(1,0)"],
    ["math:floor(1e30)", "integer overflow: math:floor(1e+30) does not fit in 64 bits"],
    ["collections:get([1],0)", "positions count from 1"],
    ["collections:get([1],2)", "no element 2 among 1"],
    ['struct:get("b",struct("a",1))', 'no field "b"'],
    ['regexp_replace("a","a","US$5")', "write $$ for a dollar sign"],
    ['regexp_extract("a","(")', "is not a regular expression that regexp_extract reads"],
    ['date:trunc(2025-01-01,"fortnight")', "date:trunc needs a unit"],
    ['date:add(2025-01-01,9223372036854775807,"year")', "outside the years 0 to 9999"],
    ['struct("a")', "the last key has no value"],
    ["date:add(9999-12-31,1)", "outside the years 0 to 9999"],
    ['as_date("31/02/2025","dd/MM/yyyy")', '"31/02/2025" is not a date of the form "dd/MM/yyyy"'],
    ['date:format(2025-01-01,"YYYY")', "has the letter Y"],
    ['hash:sha2("a",1)', "needs 224, 256, 384 or 512"],
  ])("%s stops the run", async (expression, message) => {
    expect(await run(program(expression))).toMatchObject({ exitCode: 2, stderr: expect.stringContaining(message) });
  });

  it("reads back the dates that it writes", () => {
    const moments = fc.integer({ min: -62_167_219_200_000, max: 253_402_300_799_999 }).map(dateOf);
    const patterns = fc.constantFrom("yyyyMMddHHmmssSSS", "EEEE, d MMM yyyy 'at' h:m:s.SSS a");
    const property = fc.property(moments, patterns, (date, pattern) => {
      expect(parseDateAs(formatDateAs(date, pattern), pattern)).toEqual(date);
    });
    fc.assert(property, { seed: 1 });
  });

  it("gives a sound value or a fault, whatever the arguments", () => {
    const values = [
      ...[0n, -1n, 2n, MIN_INTEGER, MAX_INTEGER, 0, -0.4, 1e308, -5e-324, true, "", "1", "yyyy'", dateOf(-1)],
      ...[decimalOf(-15n, 1), decimalOf(10n ** 38n - 1n), "month"],
      ...[listOf([]), listOf([NULL, 1n, "a"]), setOf([1n, 0.5]), structOf([["1", 1n]])],
    ];
    const pairs = values.flatMap((a) => values.map((b) => [a, b]));
    const calls = [[], ...values.map((a) => [a]), ...pairs, ...pairs.map(([a, b], at) => [a, b, values[at % 7]])];
    const isSound = (result) =>
      typeof result === "bigint"
        ? result >= MIN_INTEGER && result <= MAX_INTEGER
        : result !== undefined && ![-0, NaN, Infinity, -Infinity].some((bad) => Object.is(result.ms ?? result, bad));
    const unsound = FUNCTIONS.flatMap(({ name, minArgs, maxArgs, givesNull, evaluate }) =>
      calls.flatMap((args) => {
        if (args.length < minArgs || args.length > maxArgs) return [];
        try {
          const result = evaluate(args, { startedAt: dateOf(0) });
          return isSound(result) || (givesNull && result === undefined) ? [] : [{ name, args }];
        } catch (thrown) {
          return thrown instanceof EvaluationFault ? [] : [{ name, args, thrown }];
        }
      }),
    );
    expect(unsound).toEqual([]);
  });
});
