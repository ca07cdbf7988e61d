import { describe, expect, test } from "vitest";
import { FORMATS } from "../../src/output/formats.js";
import { NullNames } from "../../src/output/null-names.js";
import { printed, run } from "../support/run.js";
import { tableOf, textOf } from "./tables.js";

const ITEMS = `
  stock("nut, M4", 9007199254740993, 2.0, #T, 2024-02-29, [1,"a"]).
  stock("say ""no""", -5, 0.25, #F, 2024-03-01 08:30:00, {2,1}).
  item(Name, Count, Price, Sold, Since, Tags) :- stock(Name, Count, Price, Sold, Since, Tags).
  @output("item").`;
const TWO = `a(1). a(2). b(X, Boss) :- a(X). done :- a(1). @output("b"). @output("a"). @output("done").`;

test.for([
  [
    "csv",
    [
      '"nut, M4",9007199254740993,2.0,true,2024-02-29,"[1,""a""]"',
      '"say ""no""",-5,0.25,false,2024-03-01 08:30:00,"{1,2}"',
    ],
  ],
  [
    "tsv",
    [
      'nut, M4\t9007199254740993\t2.0\ttrue\t2024-02-29\t"[1,""a""]"',
      '"say ""no"""\t-5\t0.25\tfalse\t2024-03-01 08:30:00\t{1,2}',
    ],
  ],
  [
    "json",
    [
      '{"item":[["nut, M4",9007199254740993,2.0,true,"2024-02-29",[1,"a"]],["say \\"no\\"",-5,0.25,false,"2024-03-01 08:30:00",[1,2]]]}',
    ],
  ],
])("every kind of value as %s", async ([format, lines]) => {
  expect(await printed(ITEMS, { format })).toEqual(lines);
});

test.for([
  ["facts", ["b(1,z1).", "b(2,z2).", "a(1).", "a(2).", "done."]],
  ["csv", ["b,1,\\N", "b,2,\\N", "a,1", "a,2", "done"]],
  ["json", ['{"b":[[1,null],[2,null]],"a":[[1],[2]],"done":[[]]}']],
  [
    "jsonl",
    [
      '{"predicate":"b","values":[1,null]}',
      '{"predicate":"b","values":[2,null]}',
      '{"predicate":"a","values":[1]}',
      '{"predicate":"a","values":[2]}',
      '{"predicate":"done","values":[]}',
    ],
  ],
  [
    "table",
    [
      "b (2 facts)",
      "X  Boss",
      "-  ----",
      "1  z1",
      "2  z2",
      "",
      "a (2 facts)",
      "a_0",
      "---",
      "  1",
      "  2",
      "",
      "done (1 fact)",
    ],
  ],
])("several predicates, with nulls, as %s", async ([format, lines]) => {
  expect(await printed(TWO, { format })).toEqual(lines);
});

test("an empty predicate is an empty list in JSON", async () => {
  expect(await printed(`a(1). b(X) :- a(X), X > 1. @output("b").`, { format: "json" })).toEqual(['{"b":[]}']);
});

test("a null has one name in every predicate, also inside a list", async () => {
  const program = `a(2). a(1). b(X,N) :- a(X). c([N],N) :- b(2,N). @output("c"). @output("b").`;
  expect(await printed(program)).toEqual(["c([z1],z1).", "b(1,z2).", "b(2,z1)."]);
});

describe("CSV", () => {
  test("a row of blanks is quoted, and a formula is disarmed", async () => {
    const program = `a("",""). a("","x"). a("=1+1","y"). @output("a").`;
    expect(await printed(program, { format: "csv" })).toEqual(['"",', ",x", "'=1+1,y"]);
  });

  test("a header takes each name from the mapping, the model or the head, and repeats none", async () => {
    const header = async (annotations: string) =>
      (await printed(`a(1). b(X,X,7) :- a(X). @output("b"). ${annotations}`, { format: "csv", headers: true }))[0];
    const model = `@model("b","['one:int','two:int','three:int']").`;
    expect(await header("")).toBe("X,b_1,b_2");
    expect(await header(model)).toBe("one,two,three");
    expect(await header(`${model} @mapping("b",1,"second","int").`)).toBe("one,second,three");
  });
});

test("a table keeps control characters from the terminal and lines up wide ones", async () => {
  const { stdout } = await run(`a("日本",1). a("x\u001b[2J\n",22). @output("a").`, { format: "table" });
  expect(stdout.split("\n").slice(3, 5)).toEqual(["x\\u001b[2J\\n   22", "日本            1"]);
});

test("output longer than a chunk, with a cell longer than a chunk, arrives whole", () => {
  const facts = Array.from({ length: 40_000 }, (_, at) => [BigInt(at - 100), `é${at % 977}`]);
  facts[20_000][1] = "x".repeat(600_000);
  const { table, dictionary } = tableOf("p", facts);
  const text = textOf(FORMATS.facts([table], { dictionary, nulls: new NullNames() }));
  expect(text === facts.map(([number, word]) => `p(${number},"${word}").\n`).join("")).toBe(true);
});
