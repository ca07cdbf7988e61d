import { expect, test } from "vitest";
import { Forecast } from "../../src/exec/threads/forecast.js";

/** After how many of 500 shards helpers are wanted, if a helper needs 400 ms of work. */
function firstWish(milliseconds: (shard: number) => number, factsPerShard: number) {
  const forecast = new Forecast(500, 400, { at: 0, facts: 0 });
  let at = 0;
  for (let done = 1; done <= 500; done++) {
    at += milliseconds(done);
    if (forecast.wantsHelp({ at, facts: done * factsPerShard })) return done;
  }
  return undefined;
}

test("a stratum with many facts gets help at once", () => {
  expect(firstWish(() => 3, 30_000)).toBe(1);
});

test("a slow stratum with few facts gets help after a while", () => {
  expect(firstWish(() => 10, 10)).toBe(41);
});

test("a stratum that is slow only while its rules are compiled gets none", () => {
  expect(firstWish((shard) => (shard <= 30 ? 10 : 0.5), 1000)).toBeUndefined();
});
