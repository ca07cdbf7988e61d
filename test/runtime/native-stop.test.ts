import { readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import sqlite3 from "sqlite3";
import { describe, expect, onTestFinished, test } from "vitest";
import { EXECUTABLE, ROOT, start, vadalog } from "../support/cli.js";
import { folderWith } from "../support/folder.js";

const ENDLESS = "with recursive r(x) as (select 1 union all select x+1 from r) select max(x) from r";
/** Its warning shows that the program is compiled. */
const IDLE = "idle(X) :- nothing(X).";
const PROGRAMS = {
  SQLite: `@qbind("o","sqlite","a.db","${ENDLESS}"). p(X) :- o(X). @output("p").`,
  DuckDB: `e(1). p(X) <- select sum(hash(a.range + b.range)) from range(1000000) a, range(1000000) b, e. @output("p").`,
};

async function database(statements: string) {
  const folder = folderWith();
  const client = new sqlite3.Database(join(folder, "a.db"));
  onTestFinished(() => new Promise<void>((done) => client.close(() => done())));
  await new Promise<void>((done, fail) => client.exec(statements, (cause) => (cause ? fail(cause) : done())));
  return folder;
}

function application(script: string, folder: string) {
  const library = `import { runToJson as run } from ${JSON.stringify(pathToFileURL(join(ROOT, "dist/index.js")))};`;
  return start(process.execPath, ["--input-type=module", "-e", library + script], { folder }).ended;
}

describe.for(Object.entries(PROGRAMS))("a long query in %s", ([, program]) => {
  test("ends with exit 130 at Ctrl-C", async () => {
    const folder = await database("create table t(a)");
    const run = start(process.execPath, [EXECUTABLE, "run", "-e", IDLE + program], { folder });
    await run.shows(/warning/);
    setTimeout(() => run.child.kill("SIGINT"), 400);
    expect(await run.ended).toMatchObject({ exitCode: 130, stderr: expect.stringMatching(/interrupted\n$/) });
  });

  test("ends with the library's error at a time limit, and lets the application exit", async () => {
    const script = `const program = ${JSON.stringify(program)};
      await run(program, { timeoutSeconds: 1 }).catch((cause) => console.log(cause.exitCode));
      run(program);
      setTimeout(() => process.exit(7), 700);`;
    const result = await application(script, await database("create table t(a)"));
    expect(result).toMatchObject({ exitCode: 7, stdout: "3\n", stderr: "" });
  });
});

test("a time limit ends the wait for a SQLite lock", async () => {
  const folder = await database("create table t(a); begin exclusive");
  const program = '@bind("t","sqlite timeout=600","a.db","t"). p(X) :- t(X). @output("p").';
  expect(await vadalog(["run", "-e", program, "--timeout", "1"], { folder })).toMatchObject({ exitCode: 3 });
});

test("a SQLite write that is stopped is undone, and holds no lock", async () => {
  const trigger = `create trigger slow after insert on t when new.a = 2 begin select (${ENDLESS}); end`;
  const folder = await database(`create table t(a integer); ${trigger}`);
  const script = `const bind = '@bind("p","sqlite timeout=1","a.db","t").';
    await run('p(1). p(2). @output("p").' + bind, { timeoutSeconds: 1 }).catch((cause) => console.log(cause.exitCode));
    await run('p(3). @output("p").' + bind);
    console.log(Buffer.from((await run('q(X) :- p(X). @output("q").' + bind)).json).toString().replace(/\\s/g, ""));`;
  expect(await application(script, folder)).toMatchObject({ exitCode: 0, stdout: '3\n{"q":[[3]]}\n', stderr: "" });
  expect(readdirSync(folder)).toEqual(["a.db"]);
});
