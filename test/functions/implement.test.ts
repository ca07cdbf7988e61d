import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { dateOf, listOf, setOf, structOf } from "../../src/core/value.js";
import { loadImplementation } from "../../src/runtime/implement.js";
import { folderWith } from "../support/folder.js";
import { faultOf } from "./faults.js";

const load = (source: string, file = "own.mjs") =>
  loadImplementation(join(folderWith({ [file]: source }), file), "f", "own");

describe("loadImplementation", () => {
  it("passes natural JavaScript values in and out", async () => {
    const values = [
      1n,
      2n ** 60n,
      0.5,
      "a",
      true,
      dateOf(5),
      listOf([1n]),
      setOf(["x"]),
      structOf([["__proto__", 2n]]),
    ];
    const { evaluate } = await load(
      "export const f = (...args) => [args, args.map((x) => x.constructor.name).join()];",
    );
    expect(evaluate(values)).toEqual(
      listOf([listOf(values), "Number,BigInt,Number,String,Boolean,Date,Array,Set,Object"]),
    );
  });

  it("finds what a CommonJS file exports, and makes a whole result an integer", async () => {
    const { evaluate } = await load("module.exports = Object.freeze({ f: (x) => x * 2 });", "own.cjs");
    expect(evaluate([1.5])).toBe(3n);
  });

  it.each([
    ['() => { throw new Error("no rate"); }', "own(1) threw an error: no rate"],
    ['async () => { throw new Error("late"); }', "own(1) failed: it returned a promise"],
    ["() => {}", "own(1) failed: it returned undefined"],
    ["() => [0 / 0]", "it returned NaN"],
    ["() => new Map()", "it returned an object of Map"],
    ["() => 2n ** 64n", "overflow"],
    ["() => { const loop = []; loop.push(loop); return loop; }", "nested deeper than the limit"],
  ])("gives a fault for %s", async (source, message) => {
    const { evaluate } = await load(`export const f = ${source};`);
    expect(faultOf(() => evaluate([1n])).message).toContain(message);
  });

  it("says what is wrong with the module", async () => {
    await expect(loadImplementation(join(folderWith(), "none.mjs"), "f", "own")).rejects.toThrow(
      "cannot find the file",
    );
    await expect(load('throw new Error("no key");')).rejects.toThrow(/cannot load .*own.mjs: no key/);
    await expect(load("export const f = 1, g = () => 1;")).rejects.toMatchObject({
      exitCode: 1,
      diagnostics: [{ message: expect.stringContaining("exports no function named f"), hint: "it exports g" }],
    });
  });
});
