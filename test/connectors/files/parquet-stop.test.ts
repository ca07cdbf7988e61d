import { readdirSync, readFileSync, watch } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { withDuckDb } from "../../../src/core/duckdb.js";
import { EXECUTABLE, shell, start } from "../../support/cli.js";
import { folderWith } from "../../support/folder.js";

/** Its warning shows that the program is compiled, and that reading is about to start. */
const READER = 'idle(X) :- nothing(X). @bind("e","parquet",".","long.parquet"). p(X) :- e(X). @output("p").';
const WRITER =
  'd(0). d(X+1) :- d(X), X < 999. p(X,Y) :- d(X), d(Y). @output("p"). @bind("p","parquet",".","p.parquet").';

test("Ctrl-C ends a run at any moment of reading Parquet", async () => {
  const folder = folderWith();
  const path = join(folder, "long.parquet").replaceAll("'", "''");
  await withDuckDb({}, (connection) => connection.run(`COPY (SELECT 1 FROM range(30000000)) TO '${path}'`));
  for (const delay of [0, 40, 120, 400]) {
    const run = start(process.execPath, [EXECUTABLE, "run", "-e", READER], { folder });
    await run.shows(/warning/);
    await new Promise((resume) => setTimeout(resume, delay));
    run.child.kill("SIGINT");
    expect(await run.ended).toMatchObject({ exitCode: 130, stderr: expect.stringMatching(/interrupted\n$/) });
  }
});

test("Ctrl-C in the middle of writing Parquet leaves the old file", async () => {
  const folder = folderWith({ "p.parquet": "old" });
  const run = start(process.execPath, [EXECUTABLE, "run", "-e", WRITER], { folder });
  const watcher = watch(folder).once("change", () => setTimeout(() => run.child.kill("SIGINT"), 50));
  const { exitCode } = await run.ended.finally(() => watcher.close());
  const content = readFileSync(join(folder, "p.parquet"), "utf8");
  expect([exitCode, readdirSync(folder), content]).toEqual([130, ["p.parquet"], "old"]);
});

test("Parquet can be written to a stream, which happens inside the commit", async () => {
  const files = { "main.vada": 'p(1). @output("p"). @bind("p","parquet","","-").' };
  const { exitCode, stdout } = await shell("vadalog run main.vada --timeout 60", { files });
  expect([exitCode, stdout.slice(0, 4), stdout.slice(-4)]).toEqual([0, "PAR1", "PAR1"]);
});
