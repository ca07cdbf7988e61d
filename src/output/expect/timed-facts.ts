import { type Ends, formatSuffix, NO_END, NO_START, PART_NAMES, trailingEnds } from "../../analysis/temporal/ends.js";
import { formatFact, type NullNamer } from "../../core/literal.js";
import type { Value } from "../../core/value.js";
import type { Dictionary } from "../../store/dictionary.js";
import { TupleTable } from "../../store/tuple-table.js";
import { valuesOfRow } from "../row-values.js";
import type { Table } from "../table.js";
import { formatTimedFact } from "../timed-facts.js";
import type { Fact } from "./null-facts.js";

/** A fact on an interval is compared as one of a predicate with this after its name, and the interval as values. */
const MARK = "@";

/** The fact as it is compared. The times `2` and `2.0` are the same. */
export function comparedFact(fact: Fact, ends: Ends<Value>): Fact {
  if (formatSuffix(ends) === "") return fact;
  const times = [ends.start, ends.end].map((time) => (Number.isInteger(time) ? BigInt(time as number) : time));
  const brackets = [ends.startClosed && ends.start !== NO_START, ends.endClosed && ends.end !== NO_END];
  return { predicate: fact.predicate + MARK, values: [...fact.values, ...times, ...brackets] };
}

/** A table with intervals becomes two: its timeless facts, and the others. */
export function comparedTables(table: Table, dictionary: Dictionary): Pick<Table, "name" | "rows">[] {
  const { name, rows, hasIntervals } = table;
  if (!hasIntervals) return [table];
  const [timeless, timed] = [new TupleTable(rows.arity - PART_NAMES.length), new TupleTable(rows.arity)];
  for (let row = 0; row < rows.count; row++) {
    const all = valuesOfRow(rows, row, dictionary);
    const { predicate, values } = comparedFact(
      { predicate: name, values: all.slice(0, timeless.arity) },
      trailingEnds(all),
    );
    const target = predicate === name ? timeless : timed;
    target.key.set(values.map((value) => dictionary.encode(value)));
    target.append();
  }
  return [
    { name, rows: timeless },
    { name: name + MARK, rows: timed },
  ];
}

export function formatComparedFact({ predicate, values }: Fact, nameNull: NullNamer): string {
  return predicate.endsWith(MARK)
    ? formatTimedFact(predicate.slice(0, -MARK.length), values, nameNull)
    : formatFact(predicate, values, nameNull);
}
