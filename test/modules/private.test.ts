import { describe, expect, it } from "vitest";
import { explain } from "../explain/support.js";
import { printed, run } from "../support/run.js";

const module = (name: string, limit: number): string =>
  `@module("${name}"). @private("big"). big(X) :- n(X), X > ${limit}. ${name}(X) :- big(X).`;
const files = { "low.vada": module("low", 1), "high.vada": module("high", 2) };
const both = '@include("low"). @include("high"). n(1). n(2). n(3).';

describe("@private", () => {
  it("keeps the predicates of two modules apart, and both from a public one of another arity", async () => {
    const text = `${both} big("a","b"). @output("low"). @output("high"). @output("big").`;
    expect(await printed(text, { files })).toEqual(["low(2).", "low(3).", "high(3).", 'big("a","b").']);
  });

  it("leaves another file's use of the name without facts", async () => {
    const { stdout, stderr } = await run('@include("low"). n(5). q(X) :- big(X). @output("q").', { files });
    expect([stdout, stderr]).toEqual(["", expect.stringContaining("nothing defines big")]);
  });

  it("holds in annotations, models, SQL bodies and graph functions", async () => {
    const inner = `@private("e"). @bind("e","csv",".","e.csv"). @model("e","['a:int','b:string']").
      @model("viaSql","['a:e[b]']"). viaSql() <- SELECT e_0 FROM e WHERE b = '2'.
      viaGraph(X,Y) :- #TC(e). viaText(X,Y) :- #TC("e").`;
    const text = `@include("inner"). e(7). @model("e","['z:double']"). own() <- SELECT z FROM e.
      @output("viaSql"). @output("viaGraph"). @output("viaText"). @output("own").`;
    expect(await printed(text, { files: { "inner.vada": inner, "e.csv": "1,2\n" } })).toEqual([
      'viaSql("1").',
      'viaGraph(1,"2").',
      'viaText(1,"2").',
      "own(7).",
    ]);
  });

  it("shows the module's name only where two could be confused", async () => {
    expect((await explain('@include("low"). n(2).', "low(2)", { files })).stdout).toMatch(/ big\(2\)/);
    expect((await explain(both, "high(3)", { files })).stdout).toContain("high:big(3)");
    expect((await explain(both, "low:big(2)", { files })).stdout).toContain("n(2)");
    expect(await printed(`${both} @private("big"). big(0). @output("big").`, { files })).toEqual(["big(0)."]);
  });

  it("is a note in front of a rule or fact", async () => {
    expect(await run('@private("p") p(1). @output("p").')).toMatchObject({ stdout: "p(1).\n", stderr: "" });
  });

  it("warns of a name that the file does not define", async () => {
    expect((await run('@private("bgi"). big(1). @output("big").')).stderr).toContain("did you mean big?");
  });
});
