import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { printed, run } from "../support/run.js";
import { runOn, type Starter } from "./differential.js";

const FACTS = `v(1,"plain",0.5,2024-02-29,#T). v(2,"a,""b""",12000000.0,2024-03-01 10:00:00,#F). v(10," =1+1",1e21,1999-12-31,#T).
  v(-3,"=SUM(A1)",0.00001,2000-01-01,#F). v(4,"",1.5e-7,2000-01-01,#F). k(5). v(K,S,D,T,B) :- k(K).`;

const bind = (name: string, kind: string, file: string) =>
  `@output("${name}"). @bind("${name}","${kind}","out","${file}").`;
const filesIn = (folder: string) => readdirSync(folder, { recursive: true }).sort();

/** The tests of files that executors write. */
export function testFileTargets(start: Starter): void {
  test("CSV files have the bytes of a local run", async () => {
    const text = `${FACTS} w(K,D) :- v(K,_,D,_,_). ${bind("v", "csv useHeaders=true", "v.csv")}
      ${bind("w", "tsv quoteMode=all, nullString='NA'", "w.tsv.gz")} @mapping("w",0,"id","double"). @mapping("w",1,"d","double").
      @post("w","orderby(-2)"). @post("w","limit(4)"). none(K) :- k(K), K > 9. ${bind("none", "csv useHeaders=true", "none.csv")}`;
    const contents = ({ folder }: { folder: string }) =>
      ["v.csv", "w.tsv.gz", "none.csv"].map((name) => {
        const bytes = readFileSync(join(folder, "out", name));
        return String(name.endsWith(".gz") ? gunzipSync(bytes) : bytes);
      });
    const [local, distributed] = [await run(text, { files: {} }), await runOn(start, text, { files: {} })];
    expect(distributed.stderr).toBe("");
    expect(contents(distributed)).toEqual(contents(local));
    expect(filesIn(distributed.folder)).toEqual(filesIn(local.folder));
  });

  test("a Parquet file is written and read with its types", async () => {
    const { folder, stderr } = await runOn(start, `${FACTS} ${bind("v", "parquet", "v.parquet")}`, { files: {} });
    expect(stderr).toBe("");
    const reading = `@input("p"). @bind("p","parquet","out","v.parquet"). v(K,S,D,T,B) :- p(K,S,D,T,B). @output("v").`;
    const facts = await printed(`${FACTS} @output("v").`);
    expect(await printed(reading, { workingDirectory: folder })).toEqual(facts);
    expect(await printed(reading, { workingDirectory: folder, mode: "distributed", startCluster: start })).toEqual(
      facts,
    );
  });

  test.each([
    ["csv", "decimal(30,3)"],
    ["parquet", "decimal(30,3)"],
    ["parquet", "decimal"],
  ])("a %s file keeps a %s", async (kind, type) => {
    const facts = "m(-0.005m). m(0). m(1.1m). m(123456789012345678901234m).";
    const column = (name: string) => `@mapping("${name}",0,"","${type}").`;
    const { folder, stderr } = await runOn(start, `${facts} ${bind("m", kind, "m")} ${column("m")}`, { files: {} });
    expect(stderr).toBe("");
    if (kind === "csv") expect(readFileSync(join(folder, "out", "m"), "utf8")).toMatch(/^-0\.005\n0\.000\n1\.100\n/);
    const reading = `@bind("p","${kind}","out","m"). ${column("p")} m(X) :- p(X). @output("m").`;
    const expected = ["m(-0.005m).", "m(0m).", "m(1.1m).", "m(123456789012345678901234m)."];
    expect(await printed(reading, { workingDirectory: folder })).toEqual(expected);
    expect(await printed(reading, { workingDirectory: folder, mode: "distributed", startCluster: start })).toEqual(
      expected,
    );
  });

  test("a cast that fails leaves every old file whole, and no draft", async () => {
    const text = `a(1). b("x"). ${bind("a", "csv", "a.csv")} ${bind("b", "csv", "b.csv")} @mapping("b",0,"n","int").`;
    const { exitCode, stderr, folder } = await runOn(start, text, { files: { "out/a.csv": "old\n" } });
    expect([exitCode, stderr]).toEqual([2, (await run(text, { files: {} })).stderr]);
    expect(filesIn(folder)).toEqual(["out", join("out", "a.csv")]);
    expect(readFileSync(join(folder, "out", "a.csv"), "utf8")).toBe("old\n");
  });
}
