import { test } from "vitest";
import { aggregateProblem, FAMILY_NAMES } from "../oracle/aggregate-problems.js";
import { expectEverywhere } from "./engine.js";
import { forSeeds, OPEN_ENDED } from "./seeds.js";

test.for(FAMILY_NAMES.map((name) => ({ name })))(
  "$name agree with a direct algorithm",
  OPEN_ENDED,
  async ({ name }) => {
    await forSeeds(8, async (seed) => {
      const { text, facts } = aggregateProblem(seed, name);
      await expectEverywhere(text, facts);
      return "agreed";
    });
  },
);
