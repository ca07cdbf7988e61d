import { describe, expect, it } from "vitest";
import { printed, run } from "../support/run.js";

const values = async (expression: string): Promise<string> =>
  (await printed(`r(X) :- X = ${expression}. @output("r").`)).map((line) => line.slice(2, -2)).join(" ");

describe("structs and ranges", () => {
  it.each([
    ['struct:get("b",struct("a",1),0)', "0"],
    ['struct:get("a",struct("a",#F),#T)', "#F"],
    ['struct:path(struct("a",struct("b",1),"a.b",2),"a.b")', "2"],
    ['struct:path(struct("a.b",struct("x",1),"a",struct("b",struct("c",3))),"a.b.c")', "3"],
    ['struct:path(struct("a",1),"a.b")', "z1"],
    ['from_json(" [9007199254740993, 1e2, true, ""\\u00e9""] ")', '[9007199254740993,100.0,#T,"é"]'],
    ['from_json("{""a"":null,""b"":[null]}")', 'struct("a",z1,"b",[z2])'],
    ['from_json("null")', "z1"],
    ["range(0,3)", "0 1 2"],
    ["range(3,3)", ""],
    ["range(3,0)", ""],
    ["range(0,1,-5)", ""],
    ["range(3,-2,-2)", "-1 1 3"],
    ["range(9223372036854775805,9223372036854775807)", "9223372036854775805 9223372036854775806"],
  ])("%s gives %s", async (expression, expected) => expect(await values(expression)).toBe(expected));

  it.each([
    ['from_json("{""a"":1} x")', 2, "at character 9"],
    ['from_json("")', 2, "the text ends"],
    ["struct:keys([1])", 2, "needs a struct"],
    ["range(0,5,0)", 2, "the step is 0"],
    ["range(0,2.5)", 2, "needs an integer"],
  ])("%s stops the run", async (expression, exitCode, message) => {
    const result = await run(`r(X) :- X = ${expression}. @output("r").`);
    expect(result).toMatchObject({ exitCode, stderr: expect.stringContaining(message) });
  });

  it("holds no list of a range, so that only a limit ends a vast one", async () => {
    expect((await run('r(range(0,100000000000)). @output("r").', { maxFacts: 1000 })).stderr).toContain("facts");
  });

  it("leaves the new names to the atoms that had them", async () => {
    const { exitCode, stderr } = await run('r(X) :- path(X,_), range(X,_), keys(X), has(X,X). @output("r").');
    expect([exitCode, stderr.match(/nothing defines/g)?.length]).toEqual([0, 4]);
  });
});
