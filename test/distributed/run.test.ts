import { describe, expect, test, vi } from "vitest";
import { formatStats } from "../../src/cli/stats.js";
import { JobFailure } from "../../src/distributed/cluster.js";
import { Progress } from "../../src/exec/progress.js";
import { JOBS } from "../../src/runtime/jobs.js";
import { runProgram } from "../../src/runtime/run.js";
import { folderWith } from "../support/folder.js";
import { printed, run } from "../support/run.js";
import { onDuckDb, runOn, type Starter, shapesIn } from "./differential.js";
import { DuckCluster } from "./duck-cluster.js";
import { testLateRefusals } from "./late-refusals.js";
import { testFileTargets } from "./targets.js";
import { testUris } from "./uris.js";

const CLOSURE = `e(1,2). e(2,3). e(3,4).\np(X,Y) :- e(X,Y).\np(X,Z) :- p(X,Y), e(Y,Z).\n@output("p").`;
const quiet = { stdout: () => {}, warn: () => {} };

const neverStarts: Starter = () => {
  throw new Error("Spark was started");
};

async function planOf(text: string, startCluster: Starter): Promise<string> {
  const chunks: unknown[] = [];
  const workingDirectory = folderWith({ "main.vada": text });
  const request = {
    files: ["main.vada"],
    texts: [],
    assignments: new Map(),
    workingDirectory,
    format: "text",
    mode: "distributed",
  } as const;
  await JOBS.plan(request, { ...quiet, stdout: (chunk) => void chunks.push(chunk), startCluster });
  return chunks.join("");
}

describe("files", () => testFileTargets(onDuckDb));

test("every violated constraint is reported as on one machine", async () => {
  const program = `${CLOSURE} @message("[X] to [Y]") #F :- p(X,Y), Y > X + 1.
    #F :- e(X,_), msum(X) > 5. #F :- e(1,2). @onViolation("warn") #F :- e(3,_).`;
  const [local, onCluster] = [await run(program), await run(program, { mode: "distributed", startCluster: onDuckDb })];
  expect([onCluster.exitCode, onCluster.diagnostics.length, onCluster.stderr]).toEqual([2, 4, local.stderr]);
});

describe("URIs", () => {
  testUris(onDuckDb);

  test("only the start of a file comes to this process", async () => {
    const folder = folderWith({ "t.csv": `${"12345,some text\n".repeat(30_000)}` });
    const cluster = new DuckCluster();
    const read = vi.spyOn(cluster.files, "read");
    const inputs = new Map([["t", [`file://${folder}/t.csv`]]]);
    const { stdout } = await runOn(async () => cluster, `@input("t"). b(X) :- t(X,_). @output("b").`, { inputs });
    expect(stdout).toBe("b(12345).\n");
    expect(read.mock.calls.map(([, offset]) => offset)).toContain(0);
    expect(Math.max(...read.mock.calls.map(([, offset, length]) => offset + length))).toBeLessThan(480_000);
    read.mockRestore();
  });

  test("two outputs cannot share one", async () => {
    const text = `a(1). b(2). @output("a"). @output("b"). @bind("a","csv","file:///out","x").\n@bind("b","csv","","file:///out/x").`;
    const { exitCode, stderr } = await runOn(neverStarts, text);
    expect([exitCode, stderr]).toEqual([1, expect.stringMatching(/^main.vada:2:1: error: a and b are both written/)]);
  });

  test("plan asks Spark for the columns of a source, and runs no job", async () => {
    const cluster = new DuckCluster();
    const folder = folderWith({ "t.csv": "0.5,a\n" });
    const text = `@input("t"). @bind("t","csv","file://${folder}","t.csv"). b(X,Y) :- t(X,Y). @output("b").`;
    expect(await planOf(text, async () => cluster)).toContain("-- given: t(double, string)");
    expect(cluster.queries).toEqual([]);
  });
});

test("in an endless chase, the order of the facts decides which nulls a local run shows, and not which Spark shows", async () => {
  const rules = `up(X,Y), p(Y) :- p(X). @output("up").`;
  const texts = [`p("a"). p("b"). ${rules}`, `p("b"). p("a"). ${rules}`];
  const withParent = ({ stdout }: { stdout: string }) =>
    [...stdout.matchAll(/^up\("(.)",(z\d+)\)/gm)].flatMap(([, name, up]) => (stdout.includes(`up(${up},`) ? name : []));
  const local = [await run(texts[0]), await run(texts[1])];
  const distributed = [await runOn(onDuckDb, texts[0]), await runOn(onDuckDb, texts[1])];
  expect(local.map(withParent)).toEqual([["a"], ["b"]]);
  expect(distributed[0].stdout).toBe(distributed[1].stdout);
  expect(shapesIn(distributed[0].stdout)).toEqual(shapesIn(local[0].stdout));
});

describe("refused once the sources are read", () => testLateRefusals(onDuckDb));

describe("a run", () => {
  test("the annotation alone chooses the mode", async () => {
    const cluster = new DuckCluster();
    const lines = await printed(`@executionMode("distributed"). ${CLOSURE}`, { startCluster: async () => cluster });
    expect(lines).toEqual(await printed(CLOSURE));
    expect(cluster.queries).not.toEqual([]);
  });

  test("the flag comes before the annotation", async () => {
    const options = { mode: "streaming", startCluster: neverStarts } as const;
    expect(await printed(`@executionMode("distributed"). ${CLOSURE}`, options)).toHaveLength(6);
  });

  test("each round is one job that joins only the last delta, partitioned by the key", async () => {
    const cluster = new DuckCluster();
    await runOn(async () => cluster, CLOSURE);
    const rounds = cluster.queries.filter((sql) => sql.includes("ANTI JOIN"));
    expect(rounds.map((sql) => /FROM (\w+) AS a0/.exec(sql)?.[1])).toEqual(["p_2", "p_3", "p_4"]);
    for (const sql of rounds) expect(sql).toMatch(/REPARTITION\(c0\).*BROADCAST\(a1\)/s);
    expect([...cluster.tables]).toEqual(["p_2", "p_3", "p_4"]);
  });

  test("progress and statistics give the rounds, the rows and the application", async () => {
    const progress = new Progress();
    const request = {
      entries: [{ path: "main.vada", text: CLOSURE }],
      workingDirectory: ".",
      mode: "distributed",
    } as const;
    const report = await runProgram(request, { ...quiet, progress, startCluster: onDuckDb });
    expect(progress.read()).toMatchObject({ stratum: 1, strata: 1, round: 4, facts: 6 });
    expect(formatStats(report)).toMatch(
      / 3 {2}load\n.* 6 {2}reason\n.* 6 {2}write\n\n4 rounds, Spark application duckdb, /,
    );
  });

  test("--max-facts names the rule that was growing", async () => {
    const { exitCode, stderr } = await runOn(onDuckDb, `n(0).\nn(Y) :- n(X), Y = X + 1. @output("n").`, {
      maxFacts: 3,
    });
    expect([exitCode, stderr]).toEqual([
      3,
      expect.stringMatching(/^main.vada:2:1: error: the limit of 3 derived facts/),
    ]);
  });

  test.each([
    [
      "Job aborted\n\tat a.B.c(B.scala:1)\nCaused by: java.io.IOException: disk gone\n\t... 3 more",
      2,
      "a Spark job failed: disk gone",
    ],
    ["Job aborted: java.lang.OutOfMemoryError: Java heap space", 3, "Spark ran out of memory or disk: Java heap space"],
  ])("a failed job gives its rule and one line, and closes the cluster: %#", async (message, exitCode, line) => {
    const cluster = new DuckCluster();
    const store = cluster.store.bind(cluster);
    cluster.store = (name, sql) =>
      sql.includes("ANTI JOIN") ? Promise.reject(new JobFailure(message)) : store(name, sql);
    const result = await runOn(async () => cluster, CLOSURE);
    expect([result.exitCode, result.stderr.split("\n")[0]]).toEqual([exitCode, `main.vada:3:1: error: ${line}`]);
    await expect(cluster.fetch("SELECT ''", () => {})).rejects.toThrow(/disconnected|closed/i);
  });

  test("a sum that cannot be rounded with certainty stops the run", async () => {
    const { exitCode, stderr } = await runOn(
      onDuckDb,
      `v(1e100). v(1.0). v(-1e100). s(S) :- v(X), S = msum(X). @output("s").`,
    );
    expect([exitCode, stderr]).toEqual([
      2,
      expect.stringContaining("cannot compute a total of this rule's msum exactly"),
    ]);
  });

  test("a cell that only a local run can read stops the run", async () => {
    const text = `@input("t"). @bind("t","csv",".","t.csv"). @mapping("t",0,"n","int"). u(N) :- t(N). @output("u").`;
    const { exitCode, stderr } = await runOn(onDuckDb, text, { files: { "t.csv": "1 000 000\n" } });
    expect([exitCode, stderr]).toEqual([4, expect.stringContaining('cannot read "1 000 000" in column 1 of t.csv')]);
  });
});

describe("refused before Spark starts, with its line", () => {
  test.each([
    ['@implement("f","javascript","f.mjs","f"). b(f(X)) :- a(X).', "@implement"],
    ['b(X) :- a(X). @explain("console").', "@explain"],
    ["t(1)@[1,2]. b(X) :- t(X).", "a program with time"],
    ["e(1,2). b(X,Y) :- #TC(e).", "a graph function"],
    ["b(Y) :- a(X), Y = math:exp(X).", "the function math:exp"],
    ['b(Y) :- a(X), Y = "n" + X / 2.0.', "making text of a double"],
    ['@input("t"). @bind("t","csv",".","t.csv"). b(P) :- t(X), P = mprod(X).', "mprod of doubles"],
    ['@input("b"). @bind("b","json",".","t.json").', "reading json"],
    ['b(X) :- a(X). @bind("b","csv saveMode=append",".","t.csv").', "saveMode=append on a file"],
    ['b([X]) :- a(X). @bind("b","csv",".","b.csv").', "writing a list or set"],
    ["b() <- SELECT string_agg(a_0) FROM a.", "this call of string_agg in a SQL body"],
    ['b("n" + X) :- q(X). q() <- SELECT avg(a_0) FROM a.', "making text of a double"],
    [
      'a(0.5). b("n" + X) :- r(X). q() <- SELECT a_0 + 1 AS n FROM a. r() <- SELECT max(n) FROM q.',
      "making text of a double",
    ],
    ["l([1]). b() <- SELECT l_0 FROM l.", "a SQL body that reads a list or set"],
    [
      "d(2024-01-01 10:00:00). b() <- SELECT CAST(d_0 AS TIMESTAMP) - d_0 FROM d.",
      "a SQL body with a result of the type interval",
    ],
    [
      '@input("t"). @bind("t","csv","file:///data","t.csv"). @mapping("t",0,"x","double"). b("n" + X) :- t(X).',
      "making text of a double",
    ],
    [
      '@input("t"). @bind("t","csv","file:///data","t.csv"). q() <- SELECT x FROM t. b("n" + X / 2.0) :- a(X), q(_).',
      "making text of a double",
    ],
    ['@input("b"). @bind("b","json","file:///data","t.json").', "reading json"],
  ])("%s", async (line, what) => {
    const { exitCode, stderr } = await runOn(neverStarts, `a(1).\n${line}\n@output("b").`, {
      files: { "t.csv": "0.5\n" },
    });
    expect(exitCode).toBe(1);
    expect(stderr).toMatch(new RegExp(`^main.vada:2:\\d+: error: ${what} cannot run in distributed mode`, "m"));
  });

  test("a Parquet column of doubles that is declared as text", async () => {
    const { folder } = await run(`t(0.5). @output("t"). @bind("t","parquet",".","t.parquet").`, { files: {} });
    const text = `@input("t").\n@bind("t","parquet",".","t.parquet"). @mapping("t",0,"t_0","string"). b(X) :- t(X). @output("b").`;
    const { exitCode, stderr } = await runOn(neverStarts, text, { workingDirectory: folder });
    expect([exitCode, stderr]).toEqual([1, expect.stringMatching(/^main.vada:2:1: error: making text of a double/m)]);
  });

  test("a sandboxed program", async () => {
    expect((await runOn(neverStarts, CLOSURE, { sandbox: true })).stderr).toContain("a sandboxed program cannot run");
  });
});

test("plan prints the SQL of the first round and of each later one", async () => {
  const text = await planOf(CLOSURE, neverStarts);
  expect(text).toMatch(/-- p\(integer, integer\), by main.vada:\d\nSELECT DISTINCT .*FROM e AS a0/s);
  expect(text).toMatch(
    /-- each round: p.*main.vada:3\n.*FROM p_new AS a0\s+JOIN e AS a1 ON \(a0.c1 = a1.c0\).*ANTI JOIN/s,
  );
});

test("a command without a distributed mode says that it runs locally", async () => {
  const warnings: string[] = [];
  const workingDirectory = folderWith({
    "a.vada": `@executionMode("distributed"). a(1). @output("a").`,
    "a.expected": "a(1).",
  });
  const request = { entries: [{ path: "a.vada" }], expectedFile: "a.expected", workingDirectory, assignments: [] };
  await JOBS.test(request, { ...quiet, warn: ({ code }) => warnings.push(code) });
  expect(warnings).toEqual(["runs-locally"]);
});
