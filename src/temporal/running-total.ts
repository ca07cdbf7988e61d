import { isDecimal } from "../core/value.js";
import { createTotals } from "../exec/aggregates/create-totals.js";
import { ContributionLedger } from "../exec/aggregates/ledger.js";
import { Sums } from "../exec/aggregates/sums.js";
import { Counts, type Totals } from "../exec/aggregates/totals.js";
import type { AggregateDefinition } from "../functions/definition.js";
import type { Dictionary } from "../store/dictionary.js";
import { isNullId, isSmallInteger } from "../store/ids.js";

/** What one match gives to one aggregate. */
export interface Input {
  readonly value: number;
  /** The ids that tell its contributor from the others, if it has one. */
  readonly contributor?: ArrayLike<number>;
  /** It comes from the recursion, so it may move the total only one way. */
  readonly recursive: boolean;
}

const GROUP = 0;

/** One of the engine's totals for a single group, whose matches come and go. */
export class RunningTotal {
  private readonly totals: Totals;
  /** By the width of the contributor. */
  private readonly ledgers: Map<number, ContributionLedger> = new Map();
  /** How many terms of each kind a sum has in it, by the id of that kind's zero. */
  private readonly terms: Map<number, number> = new Map();

  constructor(
    private readonly definition: AggregateDefinition,
    private readonly dictionary: Dictionary,
  ) {
    this.totals = createTotals(definition, dictionary);
  }

  reset(): void {
    this.totals.open(GROUP);
    this.terms.clear();
    for (const ledger of this.ledgers.values()) ledger.entries.clear();
  }

  add({ value, contributor, recursive }: Input): void {
    if (!contributor) {
      this.totals.add(GROUP, value);
      if (this.totals instanceof Sums && !isNullId(value)) this.count(this.zeroLike(value), 1);
      return;
    }
    let ledger = this.ledgers.get(contributor.length);
    if (!ledger) {
      ledger = new ContributionLedger(contributor.length, this.totals, this.definition, this.dictionary);
      this.ledgers.set(contributor.length, ledger);
    }
    ledger.entries.key.set(contributor, 1);
    ledger.offer(GROUP, value, recursive);
  }

  /** Takes an input back. False if the total has to be gathered again without it. */
  remove({ value, contributor }: Input): boolean {
    const { totals, definition } = this;
    if (contributor) return false;
    if (definition.skipsNulls && isNullId(value)) return true;
    if (totals instanceof Counts) {
      totals.addMany(GROUP, -1);
      return true;
    }
    if (definition.name === "mmin" || definition.name === "mmax") return totals.result(GROUP) !== value;
    // A sum is exact, but only its terms can tell what kind of number it is.
    if (!(totals instanceof Sums)) return false;
    const zero = this.zeroLike(value);
    if (this.count(zero, -1) === 0) return false;
    totals.replace(GROUP, value, zero);
    return true;
  }

  /** `NONE` if it has been given nothing but nulls. */
  result(): number {
    return this.totals.result(GROUP);
  }

  private zeroLike(id: number): number {
    const { dictionary } = this;
    if (dictionary.isDouble(id)) return dictionary.encodeDouble(0);
    return !isSmallInteger(id) && isDecimal(dictionary.decode(id)) ? dictionary.encodeUnits(0, 0) : 0;
  }

  private count(zero: number, change: number): number {
    const count = (this.terms.get(zero) ?? 0) + change;
    this.terms.set(zero, count);
    return count;
  }
}
