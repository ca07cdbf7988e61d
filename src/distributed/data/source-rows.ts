import { INTEGER, NULL } from "../../core/types.js";
import type { ScalarType } from "../../core/value.js";
import { fetchAll } from "../cluster.js";
import type { SparkDatabase } from "../evaluation/database.js";
import type { SparkRelation } from "../evaluation/relation.js";
import type { Layers } from "../sql/layers.js";
import { nullName } from "../sql/nulls.js";
import { nested, selectList, when } from "../sql/text.js";
import { choose, constant, heldAs, type SqlValue } from "../sql/values.js";
import type { ColumnReading, Label } from "./cells.js";

/** What every row holds at a position that no rule looks at. */
export const UNREAD: SqlValue = constant(0n);

/** Checkpoints a query's rows, each with a number `id` by which its nulls are named. */
export function numbered(query: string): string {
  return `SELECT *, monotonically_increasing_id() AS id FROM ${nested(query)} AS source`;
}

/** Rows from outside on their way into a relation: first a profile of their cells, and then their values. */
export class SourceRows {
  /** For each position, one cell of each label that it has. */
  readonly examples: readonly Map<Label, string>[];
  /** One of the malformed records, if there are any. */
  malformed: string | undefined;

  /** `layers` is over the `numbered` table `table`. */
  constructor(
    private readonly table: string,
    private readonly layers: Layers,
    private readonly readings: readonly (ColumnReading | undefined)[],
    private readonly record?: { readonly text: string; readonly isMalformed: string },
  ) {
    this.examples = readings.map(() => new Map());
  }

  /** One pass over all the cells. */
  async profile({ cluster }: SparkDatabase): Promise<void> {
    const { readings, record } = this;
    const findings = readings.flatMap((reading, position) =>
      (reading?.labels ?? []).map((label) => `'${position} ' || ${label} || ':' || coalesce(${reading?.shown}, '')`),
    );
    if (record) findings.push(when(record.isMalformed, `'record:' || ${record.text}`));
    if (findings.length === 0) return;
    const all = nested(this.layers.select(`explode(array(${findings.join(",\n  ")})) AS finding`));
    const query = `SELECT min(finding) FROM ${all} AS findings WHERE finding IS NOT NULL GROUP BY split_part(finding, ':', 1)`;
    for (const [finding] of await fetchAll(cluster, query)) {
      const [, position, label, cell] = /^(?:(\d+) )?(\w+):(.*)$/s.exec(finding as string) as string[];
      if (position === undefined) this.malformed = cell;
      else this.examples[Number(position)].set(label as Label, cell);
    }
  }

  /** The value at each position, given the types of the untyped ones. */
  cells(typeAt: (position: number) => ScalarType): SqlValue[] {
    return this.readings.map((reading, position) => {
      if (!reading) return UNREAD;
      const [type, examples] = [typeAt(position), this.examples[position]];
      const value = reading.value(type);
      if (!examples.has("null") && (type === "string" || !examples.has("empty"))) return value;
      const unknown = { sql: nullName(`${this.table} ${position}`, [{ sql: "id", type: INTEGER }]), type: NULL };
      // Spark's type for a column without values means nothing.
      if (examples.size === 1 && examples.has("null")) return unknown;
      return choose([`${value.sql} IS NULL`, unknown], ["TRUE", value]);
    });
  }

  async insertInto(relation: SparkRelation, cells: readonly SqlValue[], spark: SparkDatabase): Promise<number> {
    relation.widen(cells.map(({ type }) => type));
    const list = selectList(cells.map((cell, at) => heldAs(cell, relation.types?.[at] ?? cell.type)));
    return spark.insert(relation, [this.layers.select(list)]);
  }
}
