import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { startSpark } from "../../src/distributed/spark/start.js";
import { EXECUTABLE, start, vadalog } from "../support/cli.js";
import { folderWith } from "../support/folder.js";
import { printed, run } from "../support/run.js";
import { exported } from "./exported.js";

const python = exported("PYSPARK_PYTHON");
const PROPERTIES = readFileSync(join(import.meta.dirname, "spark.properties"), "utf8");
const RUN = ["run", "main.vada", "--mode", "distributed"];
const ENDLESS = `n(0).\nn(Y) :- n(X), Y = X + 1. @output("n"). @bind("n","csv",".","n.csv").`;
const PATIENTLY = { timeout: 200_000, interval: 200 };

function processes() {
  const lines = execFileSync("ps", ["-A", "-ww", "-o", "pid=,ppid=,stat=,args="], { encoding: "utf8" })
    .trim()
    .split("\n");
  const all = lines.map((line) => line.trim().split(/\s+/));
  return all.flatMap(([pid, parent, state, ...args]) => (state[0] === "Z" ? [] : { pid: +pid, parent: +parent, args }));
}

function descendantsOf(ancestor: number) {
  const all = processes();
  const found = all.filter(({ parent }) => parent === ancestor);
  for (const { pid } of found) found.push(...all.filter(({ parent }) => parent === pid));
  return found;
}

function pythonWithoutPackages(): string {
  const folder = folderWith();
  execFileSync(python, ["-m", "venv", "--without-pip", folder]);
  return join(folder, "bin", "python");
}

test("the answer is still right after one of two executors is killed in mid-run", async () => {
  const edges = Array.from({ length: 30 }, (_, at) => `e(${at % 5},${at},${at + 5}).`).join(" ");
  const text = `${edges} p(X,Y) :- e(_,X,Y). p(X,Z) :- p(X,Y), e(_,Y,Z). @output("p").`;
  const executors = () =>
    descendantsOf(process.pid).filter(({ args }) => args.some((arg) => arg.endsWith("ExecutorBackend")));
  const cluster = [
    "spark.master=local-cluster[2,1,1024]",
    "spark.executor.extraJavaOptions=-XX:TieredStopAtLevel=1",
    "spark.scheduler.minRegisteredResourcesRatio=1",
    "spark.scheduler.maxRegisteredResourcesWaitingTime=200s",
    "spark.sql.shuffle.partitions=4",
  ];
  const files = { "vadalog.properties": PROPERTIES + cluster.join("\n") };
  let [jobs, alive] = [0, 0];
  const lines = await printed(text, {
    files,
    mode: "distributed",
    startCluster: async (context) => {
      const spark = await startSpark(context);
      const store = (name: string, sql: string) => {
        const job = spark.store(name, sql);
        if (++jobs !== 4) return job;
        const running = executors();
        alive = running.length;
        process.kill(running[0].pid, "SIGKILL");
        return job;
      };
      return { ...spark, store };
    },
  });
  expect([alive, jobs]).toEqual([2, 8]);
  expect(lines).toEqual(await printed(text));
  await vi.waitFor(() => expect(executors()).toEqual([]));
});

test("Spark removes the draft behind a URI when it is stopped", async () => {
  const folder = folderWith({ "a.csv": "old\n" });
  let during: string[] = [];
  const { exitCode } = await run(`a(1). @output("a"). @bind("a","csv","file://${folder}","a.csv").`, {
    files: { "vadalog.properties": PROPERTIES },
    mode: "distributed",
    startCluster: async (context) => {
      const spark = await startSpark(context);
      const write: typeof spark.write = async (...request) => {
        await spark.write(...request);
        during = readdirSync(folder);
        await spark.close();
      };
      return { ...spark, write };
    },
  });
  expect([exitCode, during]).toEqual([4, [expect.stringMatching(/^\.vadalog-/), "a.csv"]]);
  expect([readdirSync(folder), readFileSync(join(folder, "a.csv"), "utf8")]).toEqual([["a.csv"], "old\n"]);
});

test("SPARK_HOME takes the place of an installed PySpark, and --stats names the application", async () => {
  const home = execFileSync(python, ["-c", "import pyspark; print(pyspark.__path__[0])"], { encoding: "utf8" }).trim();
  const files = { "main.vada": `a(1). @output("a").`, "vadalog.properties": PROPERTIES };
  const env = { SPARK_HOME: home, PYSPARK_PYTHON: pythonWithoutPackages() };
  const { exitCode, stdout, stderr, folder } = await vadalog([...RUN, "--stats"], { files, env });
  expect([exitCode, stdout, stderr]).toEqual([0, "a(1).\n", expect.stringMatching(/Spark application local-\d+/)]);
  expect(readdirSync(folder).sort()).toEqual(Object.keys(files));
});

describe("what is missing is named with the command that installs it", () => {
  test.each([
    ["PySpark", () => ({ PYSPARK_PYTHON: pythonWithoutPackages(), SPARK_HOME: "" }), "pip install pyspark"],
    ["Java", () => ({ JAVA_HOME: folderWith() }), "apt install openjdk-17-jre-headless"],
  ])("%s", async (what, env, command) => {
    const { exitCode, stderr } = await vadalog(RUN, { files: { "main.vada": ENDLESS }, env: env() });
    expect([exitCode, stderr]).toEqual([4, expect.stringMatching(new RegExp(`^.*needs ${what}.*\n.*${command}.*\n$`))]);
  });
});

describe("a stopped run leaves no process and no file, and the old output whole", () => {
  async function stopped(args: string[], interrupts: boolean) {
    const files = { "main.vada": ENDLESS, "n.csv": "old\n", "vadalog.properties": PROPERTIES };
    const scratch = folderWith();
    const { child, ended, folder } = start(process.execPath, [EXECUTABLE, ...RUN, ...args], {
      files,
      env: { TMPDIR: scratch },
    });
    const started = await vi.waitFor(() => {
      const found = descendantsOf(child.pid as number);
      expect(found.flatMap(({ args }) => args)).toContain("org.apache.spark.deploy.SparkSubmit");
      if (interrupts) expect(readdirSync(scratch, { recursive: true }).join()).toContain("shuffle_");
      return found.map(({ pid }) => pid);
    }, PATIENTLY);
    if (interrupts) child.kill("SIGINT");
    const { exitCode, stderr } = await ended;
    expect(processes().filter(({ pid }) => started.includes(pid))).toEqual([]);
    expect([readdirSync(scratch), readdirSync(folder).sort()]).toEqual([[], Object.keys(files)]);
    expect(readFileSync(join(folder, "n.csv"), "utf8")).toBe("old\n");
    return [exitCode, stderr];
  }

  test("Ctrl-C", async () => {
    expect(await stopped([], true)).toEqual([130, expect.stringMatching(/^.*interrupted\n$/)]);
  });

  test("--timeout", async () => {
    expect(await stopped(["--timeout", "8"], false)).toEqual([3, expect.stringContaining("time limit of 8 seconds")]);
  });
});
