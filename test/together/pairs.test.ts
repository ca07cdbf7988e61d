import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { ExitCode } from "../../src/core/diagnostic.js";
import { ROOT } from "../support/cli.js";
import { type PostgresServer, startPostgres } from "../support/postgres.js";
import { RULE_FEATURES } from "./rules.js";
import { Scenario } from "./scenario.js";
import { SOURCE_KINDS } from "./sources.js";

// With the real thresholds, programs this small would never leave the first thread.
vi.mock("../../src/engine/tuning.js", async (original) => {
  const { tuningFrom } = await original<typeof import("../../src/engine/tuning.js")>();
  return { tuningFrom: () => tuningFrom({ shardRows: 0, helperMs: 0 }) };
});

const FEATURES = [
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

/** What the error says, and the words of docs/time.md that give the reason. */
const REFUSED = {
  "equalities with time": { message: /equality/, reason: "A merge of nulls holds for all time" },
  "SQL with time": { message: /changes over time/, reason: "They know nothing of time" },
};

/** One kind of rule feeds another, so those pairs come in both orders. */
const PAIRS = FEATURES.flatMap((first, at) =>
  FEATURES.filter(
    (second, other) => other > at || (other < at && first in RULE_FEATURES && second in RULE_FEATURES),
  ).map((second) => ({ title: `${first} with ${second}`, features: [first, second] })),
);

let postgres: PostgresServer;
beforeAll(async () => {
  postgres = await startPostgres();
});
afterAll(() => postgres?.stop());

const anonymous = (line: string) => line.replace(/\bz\d+/g, "z");

/** The facts that the comments conclude with: at the end of a sentence, or at the root of a tree. */
function explained(lines: readonly string[]): string[] {
  const conclusion = /^% (?:since .* then (result\([^)]*\))\S*|(result\([^)]*\))\S* {2}\[(?:by .*|see above\]))$/;
  return lines.flatMap((line) => conclusion.exec(line)?.slice(1).filter(Boolean) ?? []).map((fact) => `${fact}.`);
}

test.for(PAIRS.filter(({ title }) => !(title in REFUSED)))("$title", async ({ features }) => {
  const scenario = new Scenario(features);
  await scenario.write(postgres.url);
  for (const moment of scenario.uses("time") ? MOMENTS : [undefined]) {
    const lines = (await scenario.lines(moment)).map(anonymous);
    const expected = scenario.expected(moment).sort();
    expect(expected).not.toEqual([]);
    expect(lines.filter((line) => !line.startsWith("%")).sort()).toEqual(expected);
    if (scenario.uses("explanations")) expect(explained(lines).sort(), lines.join("\n")).toEqual(expected);
  }
  if (scenario.uses("threads")) expect(scenario.helpers > 0).toBe(!ON_ONE_THREAD.some((name) => scenario.uses(name)));
});

test.for(Object.entries(REFUSED))("%s is refused, for a reason that the docs give", async ([title, refusal]) => {
  const scenario = new Scenario(title.split(" with "));
  await scenario.write(postgres.url);
  await expect(scenario.lines()).rejects.toMatchObject({
    exitCode: ExitCode.program,
    message: expect.stringMatching(refusal.message),
  });
  expect(readFileSync(join(ROOT, "docs", "time.md"), "utf8")).toContain(refusal.reason);
});
