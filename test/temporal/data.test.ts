import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { printed, run } from "../support/run.js";

const reading = (mapping: string, options = "") =>
  `@bind("p","csv ${options}",".","p.csv"). ${mapping} o(X) :- p(X). @output("o").`;

const mappingsOf = (columns: readonly string[]) =>
  columns.map((column, at) => `@mapping("p",${at},"${column.replace(":", '","')}").`).join(" ");

describe("sources", () => {
  test.for([
    ['@temporalMappings("p",1,2,3,4,"[_,_]").', "a,1,2,true,false\nb,1,2,false,true", 'o("a")@[1,2). o("b")@(1,2].'],
    ['@temporalMappings("p",0,2,-1,-1,"(_,_]").', "1,a,2.5", 'o("a")@(1.0,2.5].'],
    ['@temporalMappings("p",1,-1,-1,-1,"[_,infty)").', "a,2024-02-29", 'o("a")@[2024-02-29,infty).'],
    ['@timeMapping("p",1,2,#T,#F).', "a,1,\nb,-infty,4\nc,,infty", 'o("a")@[1,infty). o("b")@(-infty,4). o("c").'],
    [
      '@timeMapping("p",1,2,#T,#F). @timeGranularity("no_date"). @temporalType("p","double").',
      "a,1,2",
      'o("a")@[1.0,2.0).',
    ],
    ['@timeMapping("p",0,0,#T,#T). p("b")@[0,1].', "5,a", 'o("a")@[5,5]. o("b")@[0,1].'],
    [`@timeMapping("p",0,0,#T,#T). @model("p","['id:string']").`, "5,7", 'o("7")@[5,5].'],
  ])("%s", async ([mapping, rows, wanted]) => {
    expect((await printed(reading(mapping), { files: { "p.csv": `${rows}\n` } })).join(" ")).toBe(wanted);
  });

  test.for([
    ["", "a,-infty,4\nb,1,infty\nc,2,3", 'o("a")@(-infty,4). o("b")@[1,infty). o("c")@[2,3).'],
    ["", "a,2024-01-31,infty\nb,2024-01-31,2024-02-01", 'o("a")@[2024-01-31,infty). o("b")@[2024-01-31,2024-02-01).'],
    [
      '@temporalType("date").',
      "a;31/01/2024;infty\nb;01/02/2024;5 Mar 2024",
      'o("a")@[2024-01-31,infty). o("b")@[2024-02-01,2024-03-05).',
    ],
  ])("with %j, the times of %j are read without a warning", async ([type, rows, wanted]) => {
    const result = await run(reading(`${type} @timeMapping("p",1,2,#T,#F).`), { files: { "p.csv": `${rows}\n` } });
    expect([result.stderr, result.stdout.trim().replaceAll("\n", " ")]).toEqual(["", wanted]);
  });

  test("a stray cell is reported under the predicate's own name", async () => {
    const files = { "p.csv": "1,5\n2,5\nn/a,5\n" };
    expect((await run(reading('@timeMapping("p",1,1,#T,#T).'), { files })).stderr).toContain("column 1 of p text");
  });

  test("@temporalMapping and @mapping find their columns by name", async () => {
    const mapping = `@mapping("p",0,"who","string").
      @temporalMapping("p",1,"since","start"). @temporalMapping("p",2,"until","end").`;
    const files = { "p.csv": "until,note,who,since\n9,x,a,4\n" };
    expect(await printed(reading(mapping, "useHeaders=true"), { files })).toEqual(['o("a")@[4,9].']);
  });

  test.for([
    [
      '@timeMapping("p",0,0,#T,#T).',
      ["at:date", "who:string"],
      "at,who\n31/01/2024,7",
      'o("7")@[2024-01-31,2024-01-31].',
    ],
    ['@timeMapping("p",1,2,#T,#F).', ["who:int", "from:double", "to:double"], "to,who,from\n2,7,1", "o(7)@[1.0,2.0)."],
    ['@timeMapping("p",0,0,#T,#T).', [":int", ":string", ":int"], "x,y,z\n5,,9\n6,7,9", 'o("")@[5,5]. o("7")@[6,6].'],
  ])("beside %s, the mappings %j count the whole row", async ([interval, columns, rows, wanted]) => {
    const result = await run(reading(interval + mappingsOf(columns), "useHeaders=true"), {
      files: { "p.csv": `${rows}\n` },
    });
    expect([result.stderr, result.stdout.trim().replaceAll("\n", " ")]).toEqual(["", wanted]);
  });

  test("-i and --facts-dir follow the mapping, also where only the file shows the arity", async () => {
    const program = '@input("p"). @timeMapping("p",2,2,#T,#T). @output("p").';
    const files = { "p.csv": "a,b,3\n" };
    expect(await printed(program, { files, inputs: new Map([["p", ["p.csv"]]]) })).toEqual(['p("a","b")@[3,3].']);
    expect(await printed(program, { files, factsDir: "." })).toEqual(['p("a","b")@[3,3].']);
    expect((await run(program)).stderr).toContain("the input p has nothing to read");
  });

  test.for([
    ['@timeMapping("p",1,2,#T,#F).', "a,1,2\nb,5,3", 4, "p.csv:2: error: the interval [5,3) is reversed"],
    ['@timeMapping("p",1,2,#T,#F).', "a,1,1", 4, "p.csv:1: error: the interval [1,1) is empty"],
    ['@timeMapping("p",1,2,#T,#F).', "a,1,2\nb,1,2024-01-01", 4, "p.csv:2: error: 2024-01-01 is a date"],
    ['@timeMapping("p",1,1,#T,#T). @temporalType("date").', "a,01/02/2024", 4, "dateFormat"],
    ['@timeMapping("p",1,2,#T,#F).', "a,infty,3", 4, "p.csv:1: error: the interval"],
    ['@timeMapping("p",1,1,#T,#T).', "a,soon", 4, 'p.csv:1: error: "soon" is not a time'],
    ['@timeMapping("p",1,1,#T,#T).', "a,1\nb,", 4, "p.csv:2: error: the time is missing"],
    ['@timeMapping("p",1,1,#T,#T). @temporalType("int").', "a,1.5", 4, "no integer"],
    ['@temporalMappings("p",1,1,2,-1,"[_,_]").', "a,1,maybe", 4, "whether an end is closed"],
    ['@timeMapping("p",1,2,#T,#F).', "a,1", 4, "p.csv:1:3: error: this row has 2 fields, and 3 are needed"],
    ['@timeMapping("p",1,7,#T,#F).', "a,1,2", 1, "main.vada:1:32: error: p has no column 7"],
    ['@temporalMappings("p",1,-1,-1,-1,"[_,_)").', "a,1", 1, "has no time there"],
    ['@timeMapping("p",1,1,#T,#T). @mapping("p",2,"n","int").', "a,1,2", 1, "p has no position 1"],
    ['@timeMapping("p",1).', "a,1", 1, 'write it like @timeMapping("p",1,2,#T,#F).'],
    ['@timeGranularity("no_date"). @temporal(2024-01-01,2024-02-01).', "a", 1, "times of this program are numbers"],
    ['@temporalMapping("p",1,"t","strat").', "a,1", 1, "did you mean start?"],
  ] as const)("%s refuses %j", async ([mapping, rows, exitCode, text]) => {
    const result = await run(reading(mapping), { files: { "p.csv": `${rows}\n` } });
    expect(result).toMatchObject({ exitCode, stdout: "", stderr: expect.stringContaining(text) });
  });
});

describe("targets", () => {
  const FACTS = 'p("a")@[2024-01-01,2024-02-01). p("a")@[2024-03-01,infty). @output("p").';

  test.for([
    ["", "p_0,start,end,leftClosed,rightClosed\na,2024-01-01,2024-02-01,true,false\na,2024-03-01,\\N,true,false\n"],
    ['@temporalMappings("p",0,1,-1,-1,"[_,_)").', "start,end,p_0\n2024-01-01,2024-02-01,a\n2024-03-01,\\N,a\n"],
    [
      `@timeMapping("p",0,2,#T,#F). ${mappingsOf(["since:date", "who:string", "until:date"])}`,
      "since,who,until\n2024-01-01,a,2024-02-01\n2024-03-01,a,\\N\n",
    ],
  ])("a CSV file with the mapping %j", async ([mapping, wanted]) => {
    const { folder } = await run(`${FACTS} ${mapping} @bind("p","csv useHeaders=true",".","p.csv").`, { files: {} });
    expect(readFileSync(join(folder, "p.csv"), "utf8")).toBe(wanted);
  });

  test.for([
    ["sqlite", "p.db", "p"],
    ["csv", ".", "p.csv"],
    ["json", ".", "p.json"],
    ["parquet", ".", "p.parquet"],
  ])("intervals come back from %s", async ([kind, outer, inner]) => {
    const binding = `@bind("p","${kind}","${outer}","${inner}"). @temporalMappings("p",1,2,3,4,"[_,_]").`;
    const { folder, stderr } = await run(`${FACTS} p("b"). ${binding}`, { files: {} });
    expect(stderr).toBe("");
    expect(await printed(binding, { workingDirectory: folder, only: ["p"] })).toEqual(
      await printed(`${FACTS} p("b").`),
    );
  });

  test("an interval that the mapping cannot hold is not written", async () => {
    const { exitCode, stderr } = await run(`${FACTS} @timeMapping("p",1,2,#T,#T). @bind("p","csv",".","p.csv").`, {
      files: {},
    });
    expect(exitCode).toBe(2);
    expect(stderr).toContain('cannot hold p("a")@[2024-01-01,2024-02-01)');
  });
});

describe("output", () => {
  const PROGRAM = 'p(1)@[1,2). p(1)@(4,infty). p(2). q(3). @output("p").';

  test.for([
    ["csv", "1,1,2,true,false\n1,4,infty,false,false\n2,-infty,infty,false,false\n"],
    ["json", '{"p":[[1,1,2,true,false],[1,4,"infty",false,false],[2,"-infty","infty",false,false]]}\n'],
    ["tsv", expect.stringContaining("1\t1\t2\ttrue\tfalse\n")],
    ["jsonl", expect.stringContaining('{"predicate":"p","values":[1,1,2,true,false]}\n')],
    ["table", expect.stringMatching(/start +end +leftClosed +rightClosed\n/)],
  ] as const)("--format %s", async ([format, wanted]) => {
    expect((await run(PROGRAM, { format })).stdout).toEqual(wanted);
  });

  test.for([
    ["1.5", ["p(1).", "p(2)."]],
    ["2", ["p(2)."]],
    ["4", ["p(2)."]],
    ["4.01", ["p(1).", "p(2)."]],
  ] as const)("--at %s", async ([at, wanted]) => expect(await printed(PROGRAM, { at })).toEqual(wanted));

  test("--at takes only a time of the program's kind, and changes nothing without time", async () => {
    expect((await run(PROGRAM, { at: "noon" })).stderr).toContain("--at noon is not a time");
    expect((await run(PROGRAM, { at: "2024-01-01" })).stderr).toContain("is a date");
    expect(await printed('q(3). @output("q").', { at: "7" })).toEqual(["q(3)."]);
  });

  test("casts merge facts, and a limit counts lines", async () => {
    const program = `p(1)@[0,1). p("1")@[1,2). p(2)@[0,0]. p(2)@[5,5]. p(0)@[0,0]. @output("p"). @model("p","['n:int']").`;
    expect(await printed(program)).toContain("p(1)@[0,2).");
    expect(await printed(`${program} @post("p","orderby(-1)"). @post("p","limit(1)").`)).toEqual(["p(2)@[0,0]."]);
  });

  test("--expect compares intervals", async () => {
    const expecting = (text: string) => run(PROGRAM, { files: { wanted: text }, expectFile: "wanted" });
    expect((await expecting("p(2). p(1)@(4,infty]. p(1)@[1, 2.0).")).exitCode).toBe(0);
    const { exitCode, stderr } = await expecting("p(2). p(1)@(4,infty). p(1)@[1,2].");
    expect(exitCode).toBe(5);
    expect(stderr).toMatch(/missing: p\(1\)@\[1,2\]\.\n.*extra: +p\(1\)@\[1,2\)\./);
    expect(
      (await run('q(3). @output("q").', { files: { wanted: "q(3)@[1,2]." }, expectFile: "wanted" })).exitCode,
    ).toBe(5);
  });
});
