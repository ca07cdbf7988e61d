import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ExitCode } from "../../src/core/diagnostic.js";
import { ROOT } from "../support/cli.js";
import { FEATURES, testPairs } from "./pairs.js";
import { RULE_FEATURES } from "./rules.js";
import { Scenario } from "./scenario.js";

/** What the error says, and the words of docs/time.md that give the reason. */
const REFUSED = {
  "equalities with time": { message: /equality/, reason: "A merge of nulls holds for all time" },
  "SQL with time": { message: /changes over time/, reason: "They know nothing of time" },
};

/** One kind of rule feeds another, so those pairs come in both orders. */
const PAIRS = FEATURES.flatMap((first, at) =>
  FEATURES.filter(
    (second, other) => other > at || (other < at && first in RULE_FEATURES && second in RULE_FEATURES),
  ).map((second) => [first, second]),
);

testPairs(PAIRS.filter((pair) => !(pair.join(" with ") in REFUSED)));

test.for(Object.entries(REFUSED))("%s is refused, for a reason that the docs give", async ([title, refusal]) => {
  const scenario = new Scenario(title.split(" with "));
  await scenario.write();
  await expect(scenario.lines()).rejects.toMatchObject({
    exitCode: ExitCode.program,
    message: expect.stringMatching(refusal.message),
  });
  expect(readFileSync(join(ROOT, "docs", "time.md"), "utf8")).toContain(refusal.reason);
});
