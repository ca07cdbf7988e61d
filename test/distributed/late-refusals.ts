import { expect, test } from "vitest";
import { runOn, type Starter } from "./differential.js";

const FIRST_RULE = `n(1). m(Y) :- n(X), Y = X / 0. @output("m").`;

/** What only Spark or the last row can show. Each program starts with a rule that would fail if it were run. */
export function testLateRefusals(start: Starter): void {
  const files = { "t.csv": `${"1\n".repeat(1100)}0.5\n` };
  const source = `@input("t"). @bind("t","csv",".","t.csv").`;

  test.each([
    ["in a rule", `b(Y) :- t(X), m(_), Y = "n" + X.`],
    ["behind a SQL body", `b(Y) :- q(X), Y = "n" + X.\nq() <- SELECT t_0 + m_0 FROM t, m.`],
  ])("a double in the last row is refused before any rule runs: %s", async (_, rule) => {
    const { exitCode, stderr } = await runOn(start, `${FIRST_RULE} ${source}\n${rule} @output("b").`, { files });
    expect([exitCode, stderr]).toEqual([1, expect.stringMatching(/^main.vada:2:1: error: making text of a double/)]);
  });
}
