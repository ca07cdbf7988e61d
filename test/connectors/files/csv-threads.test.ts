import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { PlainRows } from "../../../src/connectors/reading/plain-rows.js";
import { lendHelpers } from "../../properties/helpers.js";
import { run } from "../../support/run.js";
import { showing } from "./helpers.js";

const choices = vi.hoisted(() => ({ helpedBytes: 0, helperMs: 0 }));
vi.mock("../../../src/exec/tuning.js", async (original) => {
  const { tuningFrom } = await original<typeof import("../../../src/exec/tuning.js")>();
  return { tuningFrom: () => tuningFrom(choices) };
});

/** Enough for several chunks after those that are read to find the delimiter. */
const FILE_BYTES = 1_200_000;
const NUMBERS = ["0", "7", "-7", "123456789", "1073741824", " 7", '"7"', "", "\\N"];
const COLUMNS = [NUMBERS, [...NUMBERS, "1.5"], [...NUMBERS, "07", "abcde", "東京", '"a,b"', '"a""b"', "'=1"]];
const LONG = "a rather long cell that makes few rows fill the file ".repeat(3);

async function read(content: string | Buffer, width: number, threads: number, options = "") {
  const program = showing(`csv delimiter=',' ${options}`, "t.csv", width);
  const { exitCode, stdout, stderr } = await run(program, {
    files: { "t.csv": content },
    threads,
    startHelper: lendHelpers(),
  });
  return { exitCode, stdout, stderr };
}

function filled(lines: string): string {
  return lines.repeat(Math.ceil(FILE_BYTES / lines.length));
}

test("helpers give the same facts, and the same names for nulls", async () => {
  const helped = vi.spyOn(PlainRows.prototype, "readNumbered");
  const tables = fc.array(fc.constantFrom(...COLUMNS), { minLength: 1, maxLength: 3 }).chain((columns) =>
    fc.record({
      rows: fc.array(fc.tuple(...columns.map((cells) => fc.constantFrom(...cells))), { minLength: 20, maxLength: 40 }),
      lineEnd: fc.constantFrom("\n", "\r\n"),
      options: fc.constantFrom("", "nullString='7'"),
      threads: fc.constantFrom(2, 4),
      helperMs: fc.constantFrom(0, 0, 1),
    }),
  );
  const agree = fc.asyncProperty(tables, async ({ rows, lineEnd, options, threads, helperMs }) => {
    choices.helperMs = helperMs;
    const text = filled(rows.map((row) => [...row, LONG].join() + lineEnd).join(""));
    const width = rows[0].length + 1;
    const [alone, together] = [await read(text, width, 1, options), await read(text, width, threads, options)];
    expect(alone.exitCode).toBe(0);
    expect(together.stdout === alone.stdout).toBe(true);
  });
  await fc.assert(agree, { seed: 1, numRuns: 8, endOnFailure: true });
  expect(helped.mock.calls.some(([, { rows }]) => rows > 1000)).toBe(true);
  choices.helperMs = 0;
});

test("lines inside quotes are not taken for rows", async () => {
  const text = `${filled(`1,${LONG}\n`)}2,"${filled("3,inside\n")}"\n4,last\n`;
  const { stdout } = await read(text, 2, 2);
  expect(stdout.match(/^u\(\d/gm)).toEqual(["u(1", "u(2", "u(4"]);
});

test("the first fault is reported, at its line, though later bytes were read before it", async () => {
  const good = filled(`1,${LONG}\n`);
  const content = Buffer.concat([Buffer.from(`${good}short\n${good}`), Buffer.from([0xff, 0x0a])]);
  const { exitCode, stderr } = await read(content, 2, 2, "encoding='utf-8'");
  expect(exitCode).toBe(4);
  expect(stderr).toContain(`t.csv:${good.split("\n").length}:`);
});
