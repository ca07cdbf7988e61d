import { describe, expect, it } from "vitest";
import { AGGREGATES, FUNCTIONS, findAggregate, findFunction } from "../../src/functions/table.js";
import { printed } from "../support/run.js";
import { referencePage } from "./reference-page.js";

describe("the table of functions", () => {
  it("is what docs/functions.md says", async () => {
    await expect(referencePage()).toMatchFileSnapshot("../../docs/functions.md");
  });

  it.each(FUNCTIONS.map(({ example }) => example))("%s is %s", async (expression, result) => {
    expect(await printed(`r(X) :- X = ${expression}. @output("r").`)).toEqual([`r(${result}).`]);
  });

  it("finds each entry by its name and aliases", () => {
    for (const [entries, find] of [
      [FUNCTIONS, findFunction],
      [AGGREGATES, findAggregate],
    ]) {
      for (const entry of entries)
        for (const name of [entry.name, ...(entry.aliases ?? [])]) expect(find(name)).toBe(entry);
    }
    expect(findAggregate("monotonic:sum").name).toBe("msum");
  });

  it.each([
    ["sqrt", "math:sqrt"],
    ["stringLength", "string_length"],
    ["collections:containsAll", "collections:contains_all"],
    ["nullManagement:isNull", "is_null"],
    ["contains", "contains"],
    ["add", undefined],
    ["min", undefined],
    ["math:concat", undefined],
    ["constructor", undefined],
  ])("reads %s as %s", (spelling, name) => {
    expect(findFunction(spelling)?.name).toBe(name);
  });

  it.each([
    ["math:PI", 0, 0],
    ["substring", 2, 3],
    ["collections:sub_array", 2, 3],
    ["concat_ws", 2, Infinity],
    ["struct", 0, Infinity],
  ])("lets %s take from %d to %d arguments", (name, minArgs, maxArgs) => {
    expect(findFunction(name)).toMatchObject({ minArgs, maxArgs });
  });
});
