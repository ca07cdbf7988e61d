import { orderIds } from "../../exec/aggregates/totals.js";
import type { AggregateDefinition } from "../../functions/definition.js";
import { findAggregate } from "../../functions/table.js";
import type { Aggregation } from "../../plan/plan.js";
import { isNullId } from "../../store/ids.js";
import { type Match, Matcher, type Surroundings } from "./matcher.js";
import type { Reader } from "./reader.js";
import type { StageRule } from "./stage.js";

/** A rule that feeds an aggregation. */
interface Feeder {
  readonly order: number;
  readonly matcher: Matcher;
  /** One for each total. */
  readonly inputs: readonly {
    readonly value?: Reader;
    readonly contributor?: { readonly ledger: string; readonly key: Reader; readonly width: number };
  }[];
}

export interface Contribution {
  readonly feeder: Feeder;
  readonly match: Match;
}

/** The matches behind one row of totals. */
export interface Tally {
  /** Those that count towards any total, rule by rule and then by value. */
  readonly contributions: readonly Contribution[];
  /** For each total, the values that it was given. A count is given none. */
  readonly values: readonly (readonly number[])[];
}

/** Finds the contributions to the rows of one aggregation. */
export class Contributions {
  private readonly feeders: Feeder[] = [];
  private readonly definitions: readonly AggregateDefinition[];

  constructor(
    readonly aggregation: Aggregation,
    rules: readonly StageRule[],
    private readonly surroundings: Surroundings,
  ) {
    this.definitions = aggregation.totals.map(({ aggregate }) => findAggregate(aggregate) as AggregateDefinition);
    for (const rule of rules) {
      for (const effect of rule.effects) {
        if (effect.kind !== "contribute" || effect.relation !== aggregation.relation) continue;
        const matcher = new Matcher(rule, effect.group, surroundings);
        const inputs = effect.inputs.map(({ value, ledger }) => ({
          value: value && matcher.readerOf([value]),
          contributor: ledger && { ledger: ledger.name, key: matcher.readerOf(ledger.key), width: ledger.key.length },
        }));
        this.feeders.push({ order: this.feeders.length, matcher, inputs });
      }
    }
  }

  /** What had been contributed to a row of totals at some depth. */
  tally(row: readonly number[], depth: number): Tally {
    const group = this.aggregation.groupColumns.map((column) => row[column]);
    const offered: Contribution[] = [];
    for (const feeder of this.feeders) {
      for (const match of feeder.matcher.all(group, depth)) offered.push({ feeder, match });
    }
    if (offered.length > 1)
      offered.sort((a, b) => a.feeder.order - b.feeder.order || a.feeder.matcher.compareValues(a.match, b.match));
    if (offered.length === 1) {
      const values = this.feeders[0].inputs.map(({ value }, total) => (value ? [valueIn(total)(offered[0])] : []));
      return { contributions: offered, values };
    }
    const counted = this.aggregation.totals.map(({ column }, total) => this.counted(offered, total, row[column]));
    const counts = counted.length > 1 ? new Set(counted.flat()) : undefined;
    return {
      contributions: counts ? offered.filter((one) => counts.has(one)) : counted[0],
      values: counted.map((some, total) => (this.feeders[0].inputs[total].value ? some.map(valueIn(total)) : [])),
    };
  }

  private counted(offered: readonly Contribution[], total: number, result: number): readonly Contribution[] {
    const { name, skipsNulls, keeps } = this.definitions[total];
    const given = valueIn(total);
    const usable = skipsNulls ? offered.filter((one) => !isNullId(given(one))) : offered;
    if (usable.length === 0) return offered;
    if (name === "mmin" || name === "mmax") {
      const winners = usable.filter((one) => given(one) === result);
      return winners.sort((a, b) => a.match.depth - b.match.depth).slice(0, 1);
    }
    const { dictionary } = this.surroundings.scope;
    const isBetter = (one: Contribution, other: Contribution): boolean => {
      const order = orderIds(dictionary, given(one), given(other)) * (keeps === "least" ? -1 : 1);
      return order > 0 || (order === 0 && one.match.depth < other.match.depth);
    };
    const best = new Map<string | Contribution, Contribution>();
    for (const one of usable) {
      const key = contributorOf(one, total) ?? one;
      const rival = best.get(key);
      if (!rival || isBetter(one, rival)) best.set(key, one);
    }
    return [...best.values()];
  }
}

function valueIn(total: number): (contribution: Contribution) => number {
  return ({ feeder, match }) => feeder.inputs[total].value?.at(0, match.ids) ?? 0;
}

function contributorOf({ feeder, match }: Contribution, total: number): string | undefined {
  const { contributor } = feeder.inputs[total];
  if (!contributor) return undefined;
  let key = contributor.ledger;
  for (let position = 0; position < contributor.width; position++) key += ` ${contributor.key.at(position, match.ids)}`;
  return key;
}
