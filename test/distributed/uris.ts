import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { type Files, folderWith } from "../support/folder.js";
import { printed, run } from "../support/run.js";
import { runOn, type Starter } from "./differential.js";

const filesIn = (folder: string) => readdirSync(folder, { recursive: true }).sort();
const rows = (count: number) => Array.from({ length: count }, (_, at) => `${at},row ${at}\n`).join("");

/** The tests of bindings that name URIs. In a program, `ROOT` stands for the folder of its files. */
export function testUris(start: Starter): void {
  const byPath = (text: string, folder: string) => run(text.replaceAll("ROOT", folder));
  const byUri = (text: string, folder: string) => runOn(start, text.replaceAll("ROOT", `file://${folder}`));

  test("a CSV file, a folder and a pattern are read with their headers and delimiters", async () => {
    const folder = folderWith({
      "one [1].csv": '\ufeffid;price\n1;1,5\n2;"2,25"\n',
      "parts/part-0": "a,b\n1,x\n",
      "parts/1.csv.gz": gzipSync("b,a\ny,2\n"),
      "parts/_SUCCESS": "",
      "parts/notes.md": "no,data,here\n",
      "2024/days.csv": "2024-02-29\n",
      "2025/days.csv": "2025-03-09\n",
    });
    const text = `@input("p"). @bind("p","csv useHeaders=true","ROOT","one [1].csv").
      @input("t"). @bind("t","csv useHeaders=true","ROOT/","parts"). @mapping("t",0,"a","int"). @mapping("t",1,"b","string").
      @input("d"). @bind("d","csv","","ROOT/20*/days.csv").
      priced() <- SELECT b, price FROM p JOIN t ON id = a.
      day(D) :- d(D). @output("priced"). @output("day").`;
    const [local, distributed] = [await byPath(text, folder), await byUri(text, folder)];
    expect([distributed.stderr, distributed.stdout]).toEqual(["", local.stdout]);
    expect(local.stdout).toMatch(/priced\("y",2.25\)/);
  });

  test("Parquet is written and read, and its types decide those of a CSV file that it is joined with", async () => {
    const folder = folderWith({ "codes.csv": "7\n8\n" });
    const writing = `v("7",0.5,2024-02-29). v("9",1.0,2025-03-09). @output("v"). @bind("v","parquet","ROOT/new/deep","v.parquet").
      none(X) :- v(_,X,_), X > 5. @output("none"). @bind("none","parquet","ROOT/new","none.parquet").`;
    expect((await byUri(writing, folder)).stderr).toBe("");
    expect(filesIn(folder)).toEqual(["codes.csv", "new", "new/deep", "new/deep/v.parquet", "new/none.parquet"]);
    const reading = `@input("v"). @bind("v","parquet","ROOT/new","deep"). @input("c"). @bind("c","csv","ROOT","codes.csv").
      @input("none"). @bind("none","parquet","ROOT/new","none.parquet"). r(C,X,D) :- v(C,X,D), c(C), not none(_). @output("r").`;
    const expected = ['r("7",0.5,2024-02-29).'];
    expect(await printed(reading.replaceAll("ROOT", folder))).toEqual(expected);
    expect(await byUri(reading, folder)).toMatchObject({ stdout: `${expected}\n`, stderr: "" });
  });

  test("CSV targets replace the old files with the bytes of a local run", async () => {
    const text = `v(2,"a,b"). v(1,0.5). w(X,Y) :- v(X,Y). none(X) :- v(X,_), X > 5. bare(X) :- none(X).
      @output("v"). @bind("v","csv useHeaders=true","ROOT","v.csv"). @output("w"). @bind("w","tsv","ROOT","w.tsv.gz").
      @output("none"). @bind("none","csv useHeaders=true","ROOT","none.csv"). @output("bare"). @bind("bare","csv","ROOT","bare.csv").`;
    const [local, remote] = [0, 1].map(() => folderWith({ "v.csv": "old\n", "bare.csv": "old\n" }));
    await byPath(text, local);
    expect((await byUri(text, remote)).stderr).toBe("");
    const contents = (folder: string) =>
      readdirSync(folder).map((name) => {
        const bytes = readFileSync(join(folder, name));
        return [name, String(name.endsWith(".gz") ? gunzipSync(bytes) : bytes)];
      });
    expect(contents(remote)).toEqual(contents(local));
    expect(contents(remote)).toHaveLength(4);
  });

  test("a failure after the first draft leaves the old file whole, and no draft or folder", async () => {
    const folder = folderWith({ "a.csv": "old\n" });
    const text = `a(1). b(1). c("x"). @output("a"). @bind("a","csv","ROOT","a.csv"). @output("b"). @bind("b","csv","ROOT/new","b.csv").
      @output("c"). @bind("c","csv","ROOT","c.csv"). @mapping("c",0,"n","int").`;
    expect((await byUri(text, folder)).exitCode).toBe(2);
    expect([filesIn(folder), readFileSync(join(folder, "a.csv"), "utf8")]).toEqual([["a.csv"], "old\n"]);
  });

  const reading = (kind: string, uri: string) => `@input("t"). @bind("t","${kind}","","${uri}"). b(X) :- t(X,_).`;
  const writing = (kind: string, uri: string) => `b(1). @bind("b","${kind}","","${uri}").`;

  test.each<[string, string, Files, RegExp]>([
    [
      "a missing file",
      reading("csv", "ROOT/t.csv"),
      {},
      /^main.vada:1:.*cannot read file:.*t.csv: there is no such file/,
    ],
    ["a pattern without a match", reading("csv", "ROOT/*.csv"), {}, /^main.vada:1:.*no file matches/],
    ["a folder without parts", reading("csv", "ROOT"), { _SUCCESS: "" }, /^main.vada:1:.*has no .csv files/],
    [
      "a short row far down",
      reading("csv", "ROOT/t.csv"),
      { "t.csv": `${rows(20_000)}5\n` },
      /^file:.*t.csv:20001:2: /,
    ],
    ["text for Parquet", reading("parquet", "ROOT/t"), { t: rows(9) }, /^main.vada:1:.*not a whole Parquet file/],
    [
      "an unknown scheme",
      reading("csv", "nosuchscheme:///t.csv"),
      {},
      /^main.vada:1:.*for scheme.*spark.jars.packages/s,
    ],
    ["a folder as the target", writing("csv", "ROOT/out"), { "out/x": "" }, /^main.vada:1:.*it is a folder/],
    ["a file as the target's folder", writing("csv", "ROOT/x/b.csv"), { x: "" }, /^main.vada:1:.*a file stands where/],
    ["saveMode=error", writing("csv saveMode=error", "ROOT/x"), { x: "" }, /^main.vada:1:.*already exists/],
  ])("%s is an error with its place", async (_, text, files, message) => {
    const folder = folderWith(files);
    const before = filesIn(folder);
    const { exitCode, stderr } = await byUri(`${text} @output("b").`, folder);
    expect([exitCode, stderr, filesIn(folder)]).toEqual([4, expect.stringMatching(message), before]);
  });
}
