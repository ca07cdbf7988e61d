import { expect, it } from "vitest";
import { decimalOf } from "../../src/core/decimal.js";
import type { Value } from "../../src/core/value.js";
import { createTotals } from "../../src/exec/aggregates/create-totals.js";
import { ContributionLedger } from "../../src/exec/aggregates/ledger.js";
import { extremeOf } from "../../src/functions/aggregates/extreme.js";
import { EvaluationFault } from "../../src/functions/definition.js";
import { aggregateNamed } from "../../src/functions/table.js";
import { Dictionary } from "../../src/store/dictionary.js";
import { Random } from "../oracle/random.js";

const SUM = aggregateNamed("msum");

const MAKERS: ((random: Random) => Value)[] = [
  (random) => BigInt(random.between(-5, 5)),
  (random) => BigInt(random.between(-9, 9)) * 2n ** 51n,
  (random) => random.between(-99, 99) / 10,
  (random) => random.between(-9, 9) * 10 ** random.pick([-300, -20, 0, 20, 307]),
  (random) => decimalOf(BigInt(random.between(-999, 999)), random.below(4)),
  (random) => decimalOf(BigInt(random.between(-9, 9)) * 10n ** 15n + 1n, random.pick([0, 2, 30])),
];

function outcome(compute: () => Value): Value {
  try {
    return compute();
  } catch (thrown) {
    if (thrown instanceof EvaluationFault) return "overflow";
    throw thrown;
  }
}

it("sums in typed arrays what the accumulator sums on values, as contributors improve", () => {
  const dictionary = new Dictionary();
  const totals = createTotals(SUM, dictionary);
  const ledger = new ContributionLedger(1, totals, SUM, dictionary);
  const random = new Random(1);
  for (let group = 0; group < 4000; group++) {
    totals.open(group);
    const makers = random.some(1, 2, () => random.pick(MAKERS));
    const best = new Map<number, Value>();
    for (let left = random.between(1, 12); left > 0; left--) {
      const [contributor, value] = [random.below(5), random.pick(makers)(random)];
      best.set(contributor, extremeOf(1, value, best.get(contributor) ?? value));
      ledger.entries.key[1] = contributor;
      ledger.offer(group, dictionary.encode(value), false);
      if (random.chance(0.2)) outcome(() => totals.result(group));
    }
    const exact = SUM.start();
    for (const value of best.values()) exact.add(value);
    expect(outcome(() => dictionary.decode(totals.result(group)))).toEqual(outcome(() => exact.result()));
  }
});
