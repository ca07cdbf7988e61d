import { basename, dirname, join, relative } from "node:path";
import { expect, test } from "vitest";
import { findTests } from "../src/cli/testing/find-tests.js";
import { diagnose } from "../src/runtime/compile.js";
import { ROOT, vadalog } from "./support/cli.js";

const fixtures = findTests([join(ROOT, "fixtures")], false).map((path) => relative(ROOT, path));

test("vadalog test passes every fixture", async () => {
  const { exitCode, stdout } = await vadalog(["test", "fixtures", "--quiet"], { folder: ROOT });
  const count = fixtures.length;
  expect({ exitCode, stdout }).toEqual({ exitCode: 0, stdout: `${count} tests: ${count} passed, 0 failed\n` });
});

test("the licence gate fails on its lock file, and names each package", async () => {
  const { exitCode, stderr } = await vadalog(["run", "gate.vada", "--strict", "-C", "fixtures/licences"], {
    folder: ROOT,
  });
  expect([exitCode, stderr.match(/@shop\/\w+/g)]).toEqual([2, ["@shop/rates", "@shop/labels"]]);
});

test.for(fixtures)("%s has no warning", async (fixture) => {
  const request = { entries: [{ path: basename(fixture) }], workingDirectory: join(ROOT, dirname(fixture)) };
  expect((await diagnose(request)).diagnostics.map(({ message }) => message)).toEqual([]);
});
