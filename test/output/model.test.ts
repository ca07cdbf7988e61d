import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith } from "../support/folder.js";
import { printed, run } from "../support/run.js";

const MODELS = `@model("port","['Code(ID):string','depth:double']").
  @model("harbour(port)","[]").
  @model("ferry","['name:string','tons:int']").
  @model("(ferry)calls(harbour)","['boat:ferry[name]','at:harbour[Code]','draught:port[depth]']").
  @model("route","['id:int','stops:[port]']").`;

const written = (facts: string, predicate: string) => run(`${MODELS}\n${facts} @output("${predicate}").`);

test("every type casts what is written, and facts that become equal count once", async () => {
  const model = `@model("p","['a:int','b:double','c:boolean','d:date','e:string','f:[int]','g:{string}','h:any']").`;
  const facts = `p(1.0,"2","true","2024-02-29",3,["4",5.0],[7,6,7],8). p("1",2,#T,2024-02-29,"3",{4,5},{6,7},8).`;
  expect(await printed(`${model} ${facts} @output("p").`)).toEqual(['p(1,2.0,#T,2024-02-29,"3",[4,5],{"6","7"},8).']);
});

test("a model that lists no column has its parent's, and a triple takes types from both ends", async () => {
  expect(await written("harbour(1,9).", "harbour")).toMatchObject({ stdout: 'harbour("1",9.0).\n', stderr: "" });
  expect((await written("calls(1,2,3).", "calls")).stdout).toBe('calls("1","2",3.0).\n');
});

test.for([
  ["[[1,2]]", '[["1",2.0]]'],
  ['[struct("Code",1,"depth",2,"other",3)]', '[struct("Code","1","depth",2.0,"other",3)]'],
  ['["OSL"]', '["OSL"]'],
])("the typed collection %s is cast alike when written and when read back", async ([given, cast]) => {
  const workingDirectory = folderWith();
  const bind = `@bind("route","jsonl",".","route.jsonl").`;
  expect((await written(`route("1",${given}).`, "route")).stdout).toBe(`route(1,${cast}).\n`);
  await printed(`route("1",${given}). ${bind} @output("route").`, { workingDirectory });
  const read = await printed(`${MODELS} ${bind} r(A,B) :- route(A,B). @output("r").`, { workingDirectory });
  expect(read).toEqual([`r(1,${cast}).`]);
});

test.for(['[["OSL","deep"]]', "[[1,2,3]]", "5"])("%s is no list of ports, and the error shows it", async (stops) => {
  const { exitCode, stdout, stderr } = await written(`route(1,${stops}).`, "route");
  expect([exitCode, stdout]).toEqual([2, ""]);
  expect(stderr).toContain("column 2 (stops)");
  expect(stderr).toContain(`route(1,${stops})`);
});

test("a model of the wrong width warns and casts nothing, also where only the data shows the width", async () => {
  const files = { "wide.csv": "1,2,3\n" };
  for (const rule of ["ferry(1,2,3).", 'ferry() <- SELECT * FROM wide. @bind("wide","csv",".","wide.csv").']) {
    const { stdout, diagnostics } = await run(`${MODELS} ${rule} @output("ferry").`, { files });
    expect([stdout, diagnostics.map(({ code }) => code)]).toEqual(["ferry(1,2,3).\n", ["model-width"]]);
  }
});

test.for([
  ["csv useHeaders=true", ".", "out.csv"],
  ["tsv useHeaders=true", ".", "out.tsv"],
  ["json", ".", "out.json"],
  ["jsonl", ".", "out.jsonl"],
  ["parquet", ".", "out.parquet"],
  ["excel useHeaders=true", ".", "out.xlsx"],
  ["sqlite", "out.db", "boats"],
])("a target of kind %s gets the model's names", async ([kind, outer, inner]) => {
  const workingDirectory = folderWith();
  const bind = (name: string) => `@bind("${name}","${kind}","${outer}","${inner}").`;
  await printed(`${MODELS} ferry(A,B) :- A = "Skua", B = "180". ${bind("ferry")} @output("ferry").`, {
    workingDirectory,
  });
  const swapped = `${bind("t")} @mapping("t",0,"tons","int"). @mapping("t",1,"name","string"). r(A,B) :- t(A,B).`;
  expect(await printed(`${swapped} @output("r").`, { workingDirectory })).toEqual(['r(180,"Skua").']);
});

test("--out files and the table format get them too", async () => {
  const program = `${MODELS} ferry("Skua",180). @output("ferry").`;
  const { folder } = await run(program, { files: {}, format: "csv", headers: true, outFolder: "out" });
  expect(readFileSync(join(folder, "out/ferry.csv"), "utf8")).toBe("name,tons\nSkua,180\n");
  expect(await printed(program, { format: "table" })).toContain("name  tons");
});
