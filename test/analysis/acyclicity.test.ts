import { expect, test } from "vitest";
import { cyclicTriggers } from "../../src/analysis/chase/acyclicity.js";
import { NullFlow } from "../../src/analysis/chase/null-flow.js";
import { accepted } from "./helpers.js";

// Nulls reach both sides of the last join, but never the same null, which only following each origin shows.
const FINITE = "p(X,N) :- a(X). q(M) :- b(X). a(N) :- p(_,N), q(N).";

test("past its budget, joint acyclicity errs on the side of an endless chase", async () => {
  const { rules } = await accepted(FINITE);
  const flow = new NullFlow(rules);
  const cyclicRules = (budget) =>
    cyclicTriggers(flow, new Set(rules), [], budget).map((node) => flow.triggers.get(node).id);
  expect(cyclicRules(undefined)).toEqual([]);
  expect(cyclicRules(0)).toEqual([0]);
});
