import fc from "fast-check";
import { expect, test } from "vitest";
import { printed } from "../../support/run.js";
import { mapping, reader, showing } from "./helpers.js";

const { attempt } = reader("t.csv");

const NUMBERS = ["0", "7", "-7", "123456789", "1073741824", " 7", "7 ", '"7"', "", '""', "\\N"];
const COLUMNS = [
  NUMBERS,
  [...NUMBERS, "1.5", "1.50", "2e3"],
  [...NUMBERS, "07", "abc", "abcd", "abcde", "abcdabcd", "é", "東京", "\u00a0", "a\tb", "'=1", 'a"b'],
  ['"a,b"', '"a""b"', '""""', '"a\nb"', '"a\r\nb"', ' "a"', '"a" ', '" a"', '"\\N"', "a", ""],
  ["2024-01-31", "2024-01-31 10:00:00", ""],
  ["0024-02-29", "2024-01-31T10:00:00", "2024-01-31 00:00:00.250", "2024-01-31 10:00:00.5"],
  ["2024-01-31", "2023-02-29", "2024-01-31 24:00:00", "2024-1x-01", "2024-01-31x10:00:00"],
  ["-1700000000000", "999999999999999", "9007199254740993", "-0", "-12"],
  ["0.1", "-0.0", "12.50", "123456789.012345", "0.30000000000000004", ".5", "1700000000000", "1e-7"],
  ["1.5", "00.5", "5.", "-", "1.2.3", "1700000000000"],
];

const tables = fc.array(fc.constantFrom(...COLUMNS), { minLength: 1, maxLength: 3 }).chain((columns) =>
  fc.record({
    width: fc.constant(columns.length),
    rows: fc.array(fc.tuple(...columns.map((cells) => fc.constantFrom(...cells))), { minLength: 30, maxLength: 60 }),
    lineEnd: fc.constantFrom("\n", "\r\n"),
    options: fc.constantFrom("", "trim=false", "nullString='7'"),
  }),
);

test("the quick way gives what the parser alone gives", async () => {
  const agree = fc.asyncProperty(tables, async ({ width, rows, lineEnd, options }) => {
    // Cells are remembered only after the first thousand rows.
    const text = rows
      .map((row) => row.join() + lineEnd)
      .join("")
      .repeat(45);
    const read = async (more: string) => {
      const { stdout, stderr } = await attempt(text, `csv delimiter=',' ${options} ${more}`, width);
      return { stdout, messages: stderr.match(/^t\.csv.*/gm) };
    };
    // A record separator turns the quick way off.
    expect(await read("")).toEqual(await read("recordSeparator='~'"));
  });
  await fc.assert(agree, { seed: 4, numRuns: 60 });
});

test.each([
  ["int", (at: number) => `${(at - 1500) * 1_000_000_007}`],
  ["double", (at: number) => `${(at - 1500) * 7919}.${at}`],
  ["date", (at: number) => new Date(at * 4_321_987_654).toISOString().slice(0, [10, 19, 23][at % 3])],
])("distinct cells of the type %s are read from their bytes as from their text", async (type, cellAt) => {
  const text = Array.from({ length: 4000 }, (_, at) => `${cellAt(at)}\n`).join("");
  for (const columns of ["", mapping(`:${type}`)]) {
    const read = async (more: string) => (await attempt(text, `csv ${more}`, 1, columns)).stdout;
    expect(await read("")).toBe(await read("recordSeparator='~'"));
    expect(await read("")).toMatch(/^(?:u\([^"\n]+\)\.\n){4000}$/);
  }
});

test("tells apart more distinct cells than it remembers, and drops repeated rows", async () => {
  const rows = Array.from({ length: 270_000 }, (_, at) => `k${at}\n`).join("");
  const program = '@bind("t","csv",".","t.csv"). n(N) :- t(X), N = mcount(). @output("n").';
  expect(await printed(program, { files: { "t.csv": rows + rows } })).toEqual(["n(270000)."]);
});

test("a repeated cell with a null inside gets a new null each time", async () => {
  const program = `@model("t","['xs:[int]']"). @bind("t","csv",".","t.csv"). n(N) :- t(X), N = mcount(). @output("n").`;
  expect(await printed(program, { files: { "t.csv": "[null]\n".repeat(1500) } })).toEqual(["n(1500)."]);
});

test("one column may fill two positions", async () => {
  const program = showing("csv", "t.csv", 2, mapping("a:int", "a:string"));
  expect(await printed(program, { files: { "t.csv": `a,b\n${"1,2\n".repeat(1500)}` } })).toEqual(['u(1,"1").']);
});
