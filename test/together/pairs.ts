import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { type PostgresServer, startPostgres } from "../support/postgres.js";
import { RULE_FEATURES } from "./rules.js";
import { Scenario } from "./scenario.js";
import { SOURCE_KINDS } from "./sources.js";

// With the real thresholds, programs this small would never leave the first thread.
vi.mock("../../src/exec/tuning.js", async (original) => {
  const { tuningFrom } = await original<typeof import("../../src/exec/tuning.js")>();
  return { tuningFrom: () => tuningFrom({ shardRows: 0, shardWork: 0, helperMs: 0 }) };
});

/** All that need nothing but npm. */
export const FEATURES = [
  ...Object.keys(RULE_FEATURES),
  "time",
  "explanations",
  "updates",
  "threads",
  "modules",
  ...SOURCE_KINDS,
];
const MOMENTS = [2, 10, 20];
/** Rules with time are not shared out, nor are those whose nulls get their names from the order of the rows. */
const ON_ONE_THREAD = ["time", "nulls", "equalities"];

const anonymous = (line: string) => line.replace(/\bz\d+/g, "z");

/** The facts that the comments conclude with: at the end of a sentence, or at the root of a tree. */
function explained(lines: readonly string[]): string[] {
  const conclusion = /^% (?:since .* then (result\([^)]*\))\S*|(result\([^)]*\))\S* {2}\[(?:by .*|see above\]))$/;
  return lines.flatMap((line) => conclusion.exec(line)?.slice(1).filter(Boolean) ?? []).map((fact) => `${fact}.`);
}

/** Each pair must derive what the models of its rules do. `servers` has the URL of each source that is not in `FEATURES`. */
export function testPairs(pairs: readonly string[][], servers: Record<string, string> = {}): void {
  let postgres: PostgresServer;
  beforeAll(async () => {
    postgres = await startPostgres();
  });
  afterAll(() => postgres?.stop());

  test.for(pairs.map((features) => ({ title: features.join(" with "), features })))("$title", async ({ features }) => {
    const scenario = new Scenario(features, { ...servers, postgres: postgres.url });
    await scenario.write();
    for (const moment of scenario.uses("time") ? MOMENTS : [undefined]) {
      const lines = (await scenario.lines(moment)).map(anonymous);
      const expected = scenario.expected(moment).sort();
      expect(expected).not.toEqual([]);
      expect(lines.filter((line) => !line.startsWith("%")).sort()).toEqual(expected);
      if (scenario.uses("explanations")) expect(explained(lines).sort(), lines.join("\n")).toEqual(expected);
    }
    if (scenario.uses("threads")) expect(scenario.helpers > 0).toBe(!ON_ONE_THREAD.some((name) => scenario.uses(name)));
  });
}
