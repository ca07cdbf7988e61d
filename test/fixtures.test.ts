import { basename, dirname, join, relative } from "node:path";
import { expect, test } from "vitest";
import { expectedFileOf, findTests } from "../src/cli/testing/find-tests.js";
import { ROOT } from "./support/cli.js";
import { run } from "./support/run.js";

const fixtures = findTests([join(ROOT, "fixtures")], false).map((path) => relative(ROOT, path));

test.for(fixtures)("%s prints its expected facts, with no warning", async (fixture) => {
  const { exitCode, stderr } = await run("", {
    entries: [{ path: basename(fixture) }],
    workingDirectory: join(ROOT, dirname(fixture)),
    expectFile: expectedFileOf(basename(fixture)),
  });
  expect({ exitCode, stderr }).toEqual({ exitCode: 0, stderr: "" });
});
