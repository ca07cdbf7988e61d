import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { vadalog } from "../support/cli.js";

const SUITE = {
  "good/sum.vada": '@bind("n","csv",".","n.csv"). total(T) :- n(X), T = msum(X). @output("total").',
  "good/n.csv": "1\n2\n",
  "good/sum.expected": "% kept by --update\ntotal(3).\n",
  "good/module.vada": "unused(1).",
  "off/a#1.vada": 'tag("<b>"). @output("tag").',
  "off/a#1.expected": 'tag("&").',
};
const BROKEN = { "broken.vada": 'a(X) :- X = 1 / 0. @output("a").', "broken.expected": "" };

test("each program runs from its own folder, and a difference is exit 5", async () => {
  expect(await vadalog(["test"], { files: SUITE })).toMatchObject({
    exitCode: 5,
    stdout: `ok      good/sum.vada
FAILED  off/a#1.vada
  error: the output is not what a#1.expected expects: 1 fact missing, 1 extra
    missing: tag("&").
    extra:   tag("<b>").
2 tests: 1 passed, 1 failed
`,
  });
});

test("--update rewrites only what differs, and starts a file for a program that is named", async () => {
  const files = { ...SUITE, ...BROKEN, "new.vada": 'n(1). @output("n"). @bind("n","csv",".","n.csv").' };
  const { exitCode, folder } = await vadalog(["test", ".", "new.vada", "--update"], { files });
  const texts = ["good/sum", "off/a#1", "new", "broken"].map((name) =>
    readFileSync(join(folder, `${name}.expected`), "utf8"),
  );
  expect([exitCode, ...texts]).toEqual([2, SUITE["good/sum.expected"], 'tag("<b>").\n', "n(1).\n", ""]);
  expect(existsSync(join(folder, "n.csv"))).toBe(false);
});

test("the JUnit report tells differences from errors, and facts stay text", async () => {
  const { stdout } = await vadalog(["test", "--reporter", "junit"], { files: { ...SUITE, ...BROKEN } });
  expect(stdout).toContain('tests="3" failures="1" errors="1"');
  expect(stdout).toContain("tag(&quot;&lt;b&gt;&quot;)");
  expect(stdout.match(/<(failure|error) /g)).toEqual(["<error ", "<failure "]);
});

test("a test that runs away does not hold up the next, in a TAP report", async () => {
  const files = { ...SUITE, "a.vada": 'n(0). n(X+1) :- n(X). @output("n").', "a.expected": "" };
  const { stdout } = await vadalog(["test", "--reporter", "tap", "--max-facts", "100"], { files });
  expect(stdout.match(/^\S.*/gm)).toEqual([
    "TAP version 13",
    "1..3",
    "not ok 1 - a.vada",
    "ok 2 - good/sum.vada",
    "not ok 3 - off/a\\#1.vada",
  ]);
});

test("finding no test is exit 1", async () => {
  const result = await vadalog(["test"], { files: { "lone.vada": "a(1)." } });
  expect(result).toMatchObject({ exitCode: 1, stderr: expect.stringContaining("there are no tests") });
});
