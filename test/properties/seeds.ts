import { expect } from "vitest";

const { PROPERTY_RUNS, PROPERTY_SEED = 1 } = process.env;

/** A test's options: a run of a chosen length has no time limit. */
export const OPEN_ENDED = PROPERTY_RUNS ? { timeout: 0 } : {};

/**
 * Checks a run of seeds, and counts the verdicts that the check gives. `PROPERTY_RUNS=20000` asks for that many in place
 * of the usual number and prints the counts. `PROPERTY_SEED=1234 PROPERTY_RUNS=1` repeats one failure.
 */
export async function forSeeds(usualCount: number, check: (seed: number) => Promise<string>) {
  const count = Number(PROPERTY_RUNS ?? usualCount);
  const verdicts = new Map<string, number>();
  const failures = new Map<number, Error>();
  for (let seed = Number(PROPERTY_SEED), left = count; left > 0; seed++, left--) {
    const verdict = await check(seed).catch((cause) => {
      failures.set(seed, cause);
      return "FAILED";
    });
    verdicts.set(verdict, (verdicts.get(verdict) ?? 0) + 1);
  }
  if (PROPERTY_RUNS) console.log(verdicts);
  const [first] = failures.values();
  if (first)
    throw Object.assign(first, { message: `seeds ${[...failures.keys()]} failed, the first with: ${first.message}` });
  /** Guards against a generator that has stopped reaching what the test is about. */
  const expectShare = (verdict: string, least: number) =>
    expect(verdicts.get(verdict) ?? 0, verdict).toBeGreaterThanOrEqual(Math.floor(least * count));
  return { expectShare };
}
