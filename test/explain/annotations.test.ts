import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { printed, run } from "../support/run.js";

const FERRIES = `ferry("Aran","Bute"). ferry("Bute","Coll").
  trip(From,To) :- ferry(From,To).
  trip(From,To) :- trip(From,Via), ferry(Via,To).
  @output("trip").`;
const MODELS = `@model("ferry","['A:string','B:string']"," a ferry runs from [A] to [B] [daily] ").
  @model("trip","['A:string','B:string']","[From] reaches [B]").`;

const sample = (name: string) => readFileSync(join(import.meta.dirname, "samples", name), "utf8");
const read = (folder: string, name: string) => readFileSync(join(folder, name), "utf8");
const fromRows = (source: string, predicates: string) => `@input("stored"). @bind("stored",${source}).
  rows(F,L,R,Rule) :- stored(F,L,R,Rule). @output("rows").
  @explain("console chase=false, predicates='${predicates}'").`;

describe("@explain on the console", () => {
  test("follows each fact with its sentence, in the words of the models", async () => {
    expect((await printed(`${FERRIES} ${MODELS} @explain("console").`)).slice(2, 4)).toEqual([
      'trip("Aran","Coll").',
      "% since a ferry runs from Aran to Bute [daily], then Aran reaches Bute, and since a ferry runs from Bute to Coll [daily], then Aran reaches Coll.",
    ]);
  });

  test("tells given facts, steps left with no premise, and negations", async () => {
    const program = `@model("off","['N:int']","[N] is off"). off(9). a(1). b(X) :- a(X), not off(X). c(X) :- b(X). c(2).`;
    expect(await printed(`${program} @output("c"). @explain("console").`)).toEqual([
      "c(1).",
      "% since a(1) and it is not true that 1 is off, then b(1), and then c(1).",
      "c(2).",
      "% c(2) is given.",
    ]);
  });

  test("substitutes literally, and keeps every line a comment", async () => {
    const program = `@model("say","['A:string','B:string']","[A] and [B]"). say("[B] $&\nrun(1).","x"). @output("say").`;
    const { stdout } = await run(`${program} @explain("console").`);
    expect(stdout).toContain("% [B] $&\n% run(1). and x is given.\n");
  });

  test("knows a key column with or without its mark", async () => {
    const program = `@model("boat","['Hull No(ID):int']","hull [Hull No], or [Hull No(ID)],"). boat(7). @output("boat").`;
    expect(await printed(`${program} @explain("console").`)).toEqual(["boat(7).", "% hull 7, or 7, is given."]);
  });

  test("applies @post but no casts, and names nulls as the plain run does", async () => {
    const program = `a(1). a(2). a(3). b(X,Y) :- a(X). c(X,Z) :- b(X,Y).
      @output("c"). @post("c","limit(2)"). @model("c","['N:double','M:string']").`;
    const facts = (await printed(`${program} @explain("console").`)).filter((line) => !line.startsWith("%"));
    expect(facts).toEqual(["c(1,z1).", "c(2,z2)."]);
  });

  test("explains the predicates that it names, and prints the other outputs as usual", async () => {
    const program = `a(1). b(X) :- a(X). c(X) :- a(X). @output("c"). @explain("console predicates='b'").`;
    expect(await printed(program)).toEqual(["c(1).", "b(1).", "% since a(1), then b(1)."]);
    expect(await printed(program, { only: ["b"] })).toEqual(["b(1)."]);
  });

  test("gives rows of three fields in the other formats", async () => {
    const program = 'a(1). b(X) :- a(X). @output("b"). @explain("console").';
    const [[fact, json, text]] = JSON.parse((await run(program, { format: "json" })).stdout).b;
    expect([fact, text]).toEqual(["b(1)", "since a(1), then b(1)."]);
    expect(json).toBe('{"fact":"b(1)","verbalization":"b(1)","provenances":[{"fact":"a(1)","verbalization":"a(1)"}]}');
    expect((await printed(program, { format: "csv", headers: true }))[0]).toBe(
      "Fact,JsonExplanation,TextualExplanation",
    );
  });

  test("adds the derivation to a violated constraint", async () => {
    const { exitCode, stderr } = await run('a(1). b(X) :- a(X). #F :- b(X). @output("b"). @explain("console").');
    expect([exitCode, stderr]).toEqual([2, expect.stringContaining("since a(1), then b(1), and then #F.")]);
  });
});

describe.for([
  ["csv", "why.csv", " useHeaders=true"],
  ["tsv", "why.tsv", " useHeaders=true"],
  ["json", "why.json", ""],
  ["jsonl", "why.jsonl", ""],
  ["parquet", "why.parquet", ""],
  ["excel", "why.xlsx", " useHeaders=true"],
  ["sqlite", "why", ""],
])("a %s target", ([kind, inner, options]) => {
  const outer = kind === "sqlite" ? "why.db" : "out";
  const source = `"${kind}${options}","${outer}","${inner}"`;

  test("gets the three fields from @explain, while the output is printed as usual", async () => {
    const { folder, stdout } = await run(`${FERRIES} @explain("${kind}","${outer}","${inner}").`, { files: {} });
    expect(stdout.split("\n")).toHaveLength(4);
    const mappings = ["TextualExplanation", "JsonExplanation", "Fact"].map(
      (name, at) => `@mapping("why",${at},"${name}","string").`,
    );
    const reader = `@input("why"). @bind("why",${source}). ${mappings.join(" ")} @output("w"). w(F,J,T) :- why(T,J,F).`;
    const rows = JSON.parse((await run(reader, { workingDirectory: folder, format: "json" })).stdout).w;
    expect(rows).toHaveLength(3);
    expect(JSON.parse(rows[0][1]).provenances[0].fact).toBe('ferry("Aran","Bute")');
    expect(rows[0][2]).toBe('since ferry("Aran","Bute"), then trip("Aran","Bute").');
  });

  test("keeps rows from @chase that explain as the run itself does", async () => {
    const { folder } = await run(`${FERRIES} @chase("${kind}","${outer}","${inner}").`, { files: {} });
    const direct = await printed(`${FERRIES} ${MODELS} @explain("console").`);
    expect(await printed(MODELS + fromRows(source, "trip"), { workingDirectory: folder })).toEqual(direct);
  });
});

test("a long cell keeps its quotes and its letters in a CSV file", async () => {
  const name = 'ž""𝄞'.repeat(100);
  const { folder } = await run(`a("${name}"). @output("a"). @explain("csv",".","why.csv").`, { files: {} });
  expect(read(folder, "why.csv")).toContain(`\n"a(""${name.replaceAll('"', '""')}"")",`);
});

test("a fact from a file has its source and row in JSON", async () => {
  const program = '@input("a"). @bind("a","csv",".","a.csv"). b(X) :- a(X). @output("b"). @explain("console").';
  const { stdout } = await run(program, { files: { "a.csv": "5\n4\n" }, format: "json" });
  expect(JSON.parse(JSON.parse(stdout).b[0][1]).provenances).toEqual([
    { fact: "a(4)", verbalization: "a(4)", source: "a.csv", row: 2 },
  ]);
});

describe("the stored formats", () => {
  const source = '"csv useHeaders=true",".","chase.csv"';
  const explained = (rows: string, predicates: string) =>
    run(fromRows(source, predicates), { files: { "chase.csv": rows } });

  test("are written as the samples are", async () => {
    const annotations = `@chase("csv",".","rows.csv"). @saveChaseGraph("g","graph.json"). @saveChaseGraph("g","graph.dot").`;
    const { folder, stderr } = await run(sample("permits.vada") + annotations, { files: {} });
    expect(stderr).toBe("");
    expect(read(folder, "rows.csv")).toBe(sample("permits.chase.csv"));
    expect(JSON.parse(read(folder, "g/graph.json"))).toEqual(JSON.parse(sample("permits.graph.json")));
    expect(read(folder, "g/graph.dot")).toMatch(/^digraph.*n0 -> n\d/s);
  });

  test("are read from the sample, with its rows in any order or appended twice", async () => {
    const direct = await run(`${sample("permits.vada")} @explain("console predicates='permit,score'").`);
    const [header, ...rows] = sample("permits.chase.csv").trimEnd().split("\n");
    for (const lines of [rows, rows.toReversed(), [...rows, ...rows]]) {
      expect((await explained([header, ...lines].join("\n"), "permit,score")).stdout).toBe(direct.stdout);
    }
  });

  test("get one header, however often they are appended to", async () => {
    const program = `${FERRIES} @chase("csv saveMode=append",".","chase.csv").`;
    const { folder } = await run(program, { files: {} });
    await run(program, { workingDirectory: folder });
    expect(read(folder, "chase.csv").match(/^Fact,|^"trip/gm)).toEqual(["Fact,", ...Array(6).fill('"trip')]);
  });

  test("give the shallowest of several derivations, and survive runs that feed each other", async () => {
    const rows = "Fact,ProvenanceLeft,ProvenanceRight,Rule\nb,a,,r\nc,b,,r\nc,a,,s\nx,y,,r\ny,x,,r\n";
    const { stdout, stderr } = await explained(rows, "c,x,w");
    expect(stdout).toBe("c.\n% since a, then c.\nx.\n% since y, then x.\n");
    expect(stderr).toContain("the chase rows have no fact of w");
  });
});

test.for([
  ['@explain("csv").', "needs a folder or database"],
  ['@explain("consol").', "did you mean console?"],
  ['@explain("consol","a","b").', "no kind of source named consol"],
  ['@explain("console predicate=b").', "did you mean predicates?"],
  [`@explain("console predicates='bb'").`, "@explain names bb"],
  ['@explain("console chase=maybe").', "cannot be 'maybe'"],
  ['@explain("console chase=false").', "an @output must supply the chase rows"],
  ['@chase("csv","folder").', "@chase takes 3 arguments"],
  ['@chase("csv colour=red","a","b").', "csv has no option colour"],
  ["@saveChaseGraph(1,2).", "as a string"],
])("%s is an error", async ([annotation, message]) => {
  const { exitCode, stderr } = await run(`b(1). @output("b"). ${annotation}`);
  expect([exitCode, stderr]).toEqual([1, expect.stringContaining(message)]);
});

test.for(['@explain("csv",".","x").', '@chase("csv",".","x").', '@saveChaseGraph(".","x").'])(
  "the sandbox refuses %s",
  async (annotation) => {
    const { exitCode, folder } = await run(`${FERRIES} ${annotation}`, { files: {}, sandbox: true });
    expect([exitCode, existsSync(join(folder, "x"))]).toEqual([1, false]);
  },
);

test("a target that fails leaves the others unwritten", async () => {
  const program = `${FERRIES} @saveChaseGraph(".","graph.json"). @chase("csv saveMode=error",".","taken.csv").`;
  const { exitCode, folder } = await run(program, { files: { "taken.csv": "x\n" } });
  expect([exitCode, existsSync(join(folder, "graph.json"))]).toEqual([4, false]);
});

test.for(["", "quoteMode=all", "delimiter=';'"])(
  "a new CSV file has the bytes of an appended one: %s",
  async (options) => {
    const program = `a("say ""é"" \\\\ now",1). a("plain",1). a("plain",2). b(X,S) :- a(X,N), N > 0, S = msum(N). @output("b").`;
    const written = async (mode: string) => {
      const annotation = `@explain("csv ${[`saveMode=${mode}`, options].filter(Boolean).join(", ")}",".","why.csv").`;
      return read((await run(`${program} ${annotation}`, { files: {} })).folder, "why.csv");
    };
    const afresh = await written("overwrite");
    expect(afresh).toContain('""fact"":""a(\\""plain\\"",2)""');
    expect(afresh).toBe(await written("append"));
  },
);
