import { describe, expect, test } from "vitest";
import { printed, run } from "../support/run.js";

const BIDS = `bid("vase","ann",30). bid("vase","bob",30). bid("vase","ann",10). bid("lamp","cy",5). bid("lamp","ann",8).
  @output("bid").`;

function posted(...directives: string[]) {
  return printed(BIDS + directives.map((directive) => `@post("bid","${directive}").`).join(" "), { format: "csv" });
}

describe("@post", () => {
  test.for([
    [["max(3)"], ["lamp,ann,8", "lamp,cy,5", "vase,ann,30", "vase,bob,30"]],
    [["min(2,3)"], ["lamp,ann,8", "vase,ann,10"]],
    [["min(3,2)"], ["lamp,cy,5", "vase,ann,10"]],
    [["argmax(3,<1>)"], ["lamp,ann,8", "vase,ann,30", "vase,bob,30"]],
    [
      ["argmax(3,<1>)", "argmin(3,<2>)"],
      ["lamp,ann,8", "vase,bob,30"],
    ],
    [
      ["limit(2)", "orderby(-3,-2)"],
      ["vase,bob,30", "vase,ann,30"],
    ],
    [
      ["orderby(2)", "orderby(-3)", "limit(3)"],
      ["vase,ann,30", "vase,ann,10", "lamp,ann,8"],
    ],
    [["unique", "limit(0)"], []],
  ])("%s", async ([directives, lines]) => {
    expect(await posted(...directives)).toEqual(lines);
  });

  test("a null is the greatest or least only where there is nothing else", async () => {
    const program = `k(1). k(2). v(1,5). v(K,N) :- k(K). @output("v").`;
    expect(await printed(`${program} @post("v","max(2)").`)).toEqual(["v(1,5).", "v(2,z1)."]);
    expect(await printed(`${program} @post("v","min(2)").`)).toEqual(["v(1,5).", "v(2,z1)."]);
  });

  test("certain also drops a null inside a collection", async () => {
    const program = `k(1). n(K,N) :- k(K). v([N]) :- n(_,N). v([1]). @output("v"). @post("v","certain").`;
    expect(await printed(program)).toEqual(["v([1])."]);
  });

  test("other rules see every fact", async () => {
    const program = `a(1). a(2). b(X) :- a(X). @output("a"). @output("b"). @post("a","limit(1)").`;
    expect(await printed(program)).toEqual(["a(1).", "b(1).", "b(2)."]);
  });
});

describe("@model on an output", () => {
  test("facts that become equal count once, and are sorted by their new type", async () => {
    const program = `a(10). a("10"). a("9"). a(10.0). @model("a","['n:int']"). @output("a").`;
    expect(await printed(program)).toEqual(["a(9).", "a(10)."]);
  });

  test("the elements of a collection are cast", async () => {
    const program = `a([2,"1"]). @model("a","['ns:[double]']"). @output("a").`;
    expect(await printed(program)).toEqual(["a([2.0,1.0])."]);
  });

  test("a value that does not fit names its fact and column, and nothing is printed", async () => {
    const program = `ok(1). a("x",1). a("y","many"). @model("a","['id:string','stock:int']"). @output("ok"). @output("a").`;
    const { exitCode, stdout, stderr } = await run(program);
    expect({ exitCode, stdout }).toEqual({ exitCode: 2, stdout: "" });
    expect(stderr).toContain("column 2 (stock) of a");
    expect(stderr).toContain('a("y","many")');
  });
});
