import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { check } from "./helpers.js";

test.each([
  ["company-control", "datalog"],
  ["close-links", "datalog"],
  ["significant-control", "finite"],
  ["data-exchange", "finite"],
])("%s is %s, without a warning", async (name, programClass) => {
  const { program, diagnostics } = await check(
    readFileSync(new URL(`../../fixtures/${name}.vada`, import.meta.url), "utf8"),
  );
  expect([program.chase.programClass, diagnostics]).toEqual([programClass, []]);
});
