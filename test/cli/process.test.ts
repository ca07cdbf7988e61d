import { readdirSync, readFileSync, watch } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { EXECUTABLE, shell, start, vadalog } from "../support/cli.js";
import { folderWith } from "../support/folder.js";

const RUNAWAY = 'n(1).\nn(2 * X), n(2 * X + 1) :- n(X).\n@output("n").';
/** It prints a warning first, and then takes hours and no memory. */
const SLOW = `d(0). d(X+1) :- d(X), X < 999. e(X) :- dd(X).
  big(A) :- d(A), d(B), d(C), d(D), d(E), A + B + C + D + E < 0. @output("big").`;
const MANY = 'd(0). d(X+1) :- d(X), X < 399. p(X,Y) :- d(X), d(Y). @output("p").';

describe("limits", () => {
  test.for([
    ["--max-facts", "1000"],
    ["--max-memory", "150"],
  ])("%s %s names the rule that was growing", async (limit) => {
    const { exitCode, stdout, stderr } = await vadalog(["run", "-e", RUNAWAY, ...limit]);
    expect([exitCode, stdout]).toEqual([3, ""]);
    expect(stderr).toMatch(/^<-e>:2:1: error: /);
  });

  test("--timeout stops a rule that never yields", async () => {
    const { exitCode, stderr } = await vadalog(["run", "-q", "-e", SLOW, "--timeout", "2"]);
    expect(exitCode).toBe(3);
    expect(stderr).toMatch(/^<-e>:2:3: error: the time limit of 2 seconds/);
  });

  test("--timeout ends a wait for stdin", async () => {
    expect((await vadalog(["run", "-", "--timeout", "0.3"], { stdin: null })).exitCode).toBe(3);
  });
});

describe("signals", () => {
  test.for([
    ["SIGINT", { exitCode: 130 }],
    ["SIGTERM", { signal: "SIGTERM" }],
  ])("%s ends a run and leaves the old output", async ([signal, end]) => {
    const program = `${SLOW} @bind("big","csv",".","big.csv").`;
    const run = start(process.execPath, [EXECUTABLE, "run", "-e", program], { files: { "big.csv": "old" } });
    await run.shows(/warning/);
    run.child.kill(signal);
    expect(await run.ended).toMatchObject(end);
    expect(readFileSync(join(run.folder, "big.csv"), "utf8")).toBe("old");
  });

  test("Ctrl-C in the middle of a write removes the staged file", async () => {
    const folder = folderWith({ "p.csv": "old" });
    const program = `${MANY.replace("399", "1499")} @bind("p","csv",".","p.csv").`;
    const run = start(process.execPath, [EXECUTABLE, "run", "-e", program], { folder });
    const watcher = watch(folder).once("change", () => run.child.kill("SIGINT"));
    const { exitCode } = await run.ended.finally(() => watcher.close());
    expect([exitCode, readdirSync(folder), readFileSync(join(folder, "p.csv"), "utf8")]).toEqual([
      130,
      ["p.csv"],
      "old",
    ]);
  });

  test("Ctrl-C ends a run whose reader has stopped reading", async () => {
    const run = start(process.execPath, [EXECUTABLE, "run", "-e", MANY]);
    await run.shows(/p\(0,0\)/);
    run.child.stdout.pause();
    run.child.kill("SIGINT");
    await run.shows(/interrupted/);
    run.child.stdout.resume();
    expect((await run.ended).exitCode).toBe(130);
  });
});

describe("stdout", () => {
  const files = { "main.vada": MANY };

  test("a closed pipe ends the run quietly", async () => {
    const result = await shell("vadalog run main.vada | head -1", { files });
    expect(result).toMatchObject({ exitCode: 0, stdout: "p(0,0).\n", stderr: "" });
  });

  test("a slow reader gets every line", async () => {
    const { stdout } = await shell("vadalog run main.vada | (read -r first; sleep 0.2; wc -l)", { files });
    expect(Number(stdout)).toBe(400 * 400 - 1);
  });

  test("a full disk is exit 4", async () => {
    const result = await shell("vadalog run main.vada > /dev/full", { files });
    expect(result).toMatchObject({ exitCode: 4, stderr: "error: cannot write standard output: the disk is full\n" });
  });
});

describe("a terminal", () => {
  const ESCAPE = "\u001b[";
  const onTerminal = (command: string, env = {}) =>
    start("script", ["--quiet", "--return", "--command", `exec ${command}`, "/dev/null"], {
      files: { "slow.vada": SLOW, "wrong.vada": "a(." },
      stdin: null,
      env: { TERM: "xterm", NO_COLOR: undefined, ...env },
    });

  test("shows colour and a spinner, and Ctrl-C clears it", async () => {
    const session = onTerminal("vadalog run slow.vada");
    await session.shows(/reasoning: stratum \d+ of \d+, round \d+, [\d,]+ facts/);
    session.child.stdin.write("\u0003");
    const { exitCode, stdout } = await session.ended;
    expect(exitCode).toBe(130);
    expect(stdout).toContain(`${ESCAPE}33mwarning:`);
    expect(stdout.slice(stdout.lastIndexOf("reasoning:"))).toContain(`${ESCAPE}0K`);
  });

  test("NO_COLOR keeps it plain", async () => {
    const { exitCode, stdout } = await onTerminal("vadalog run wrong.vada", { NO_COLOR: "1" }).ended;
    expect([exitCode, stdout.includes("error:"), stdout.includes(ESCAPE)]).toEqual([1, true, false]);
  });
});
