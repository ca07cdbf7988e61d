/**
 * The seeds of a property test. `PROPERTY_RUNS=20000` asks for that many in place of the usual number, and
 * `PROPERTY_SEED=1234` starts there, so that `PROPERTY_SEED=1234 PROPERTY_RUNS=1` repeats one failure.
 */
function seeds(usualCount: number): number[] {
  const { PROPERTY_RUNS = usualCount, PROPERTY_SEED = 1 } = process.env;
  return Array.from({ length: Number(PROPERTY_RUNS) }, (_, at) => Number(PROPERTY_SEED) + at);
}

/** A test's time limit: none for a run of a chosen length. */
export const TIMEOUT = process.env.PROPERTY_RUNS ? 0 : undefined;

/** Checks every seed, and counts the verdicts that the check gives. A failure names its seed. */
export async function forSeeds(usualCount: number, check: (seed: number) => Promise<string>) {
  const verdicts = new Map<string, number>();
  const all = seeds(usualCount);
  for (const seed of all) {
    const verdict = await check(seed).catch((cause) => {
      cause.message = `PROPERTY_SEED=${seed}: ${cause.message}`;
      throw cause;
    });
    verdicts.set(verdict, (verdicts.get(verdict) ?? 0) + 1);
  }
  if (process.env.PROPERTY_RUNS) console.log(verdicts);
  return { shareOf: (verdict: string) => (verdicts.get(verdict) ?? 0) / all.length };
}
