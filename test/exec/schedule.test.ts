import { expect, test } from "vitest";
import { compiled, runWith } from "../properties/engine.js";

const NODES = 2000;
const steps = Array.from({ length: NODES }, (_, at) => `e(${at},${at + 1},2). e(${at},${Math.min(NODES, at + 7)},1).`);

test.each([
  ["a longest path", "d(0,0). d(Y,D) :- d(X,A), e(X,Y,W), D = mmax(A + W).", 2 * NODES],
  ["negative weights", "d(0,0). d(Y,D) :- d(X,A), e(X,Y,W), D = mmin(A - W).", -2 * NODES],
  ["a sum", "d(0,0). d(Y,D) :- d(X,A), e(X,Y,W), D = msum(if(W == 2, A + 1, 0)).", NODES],
])("in %s over a deep graph, a total is replaced only a few times", async (_, rules, last) => {
  const program = await compiled(`${steps.join(" ")} ${rules} out(D) :- d(X,D), X >= ${NODES}. @output("out").`);
  const { lines, statistics } = await runWith(program);
  expect(lines).toEqual([`out(${last}).`]);
  expect(statistics.facts).toBeLessThan(15 * NODES);
});
