import type { Digits } from "../../analysis/declarations.js";
import { DAY_MS } from "../../core/dates.js";
import { commonScale, MAX_DECIMAL_DIGITS } from "../../core/decimal.js";
import * as types from "../../core/types.js";
import { BOOLEAN, COLLECTION, DATE, DECIMAL, DOUBLE, INTEGER, NULL, STRING } from "../../core/types.js";
import { equalDecimal, isNumeric, type Value } from "../../core/value.js";
import type { Cluster } from "../cluster.js";
import { fetchAll } from "../cluster.js";
import { dateText } from "../sql/casts.js";
import { digitsText, paddedText, placesOf, wholeLength } from "../sql/decimals.js";
import type { Decoder } from "../sql/decoder.js";
import { asDouble, roundingError } from "../sql/order.js";
import type { SqlTable } from "../sql/tables.js";
import { all, any, integerLiteral, nested, quoted } from "../sql/text.js";
import { Unsupported } from "../sql/unsupported.js";
import {
  byKind,
  choose,
  columnsOf,
  computed,
  constant,
  heldAs,
  isOf,
  only,
  SCALARS,
  type SqlValue,
  tagged,
} from "../sql/values.js";

// Outside our own tables, a column has one SQL type and a labelled null is NULL.

/**
 * For each column, a value of each kind that it really holds, which its type only bounds. Dates with a time of day,
 * integers that no double holds, and decimals of each length before and after the point count as kinds of their own.
 */
export async function examplesOf(
  { source, types: held }: SqlTable,
  cluster: Cluster,
  decoder: Decoder,
): Promise<Value[][]> {
  const examples = held.map((): Value[] => []);
  const findings = columnsOf(held).map((cell, at) => {
    const hasTime = all([isOf(cell, DATE), `${heldAs(cell, DATE)} % ${integerLiteral(DAY_MS)} <> 0`]);
    const isWide = all([isOf(cell, INTEGER), `${roundingError(heldAs(cell, INTEGER))} <> 0`]);
    const lengths = [wholeLength, placesOf].map((length) => `chr(48 + ${length(digitsText(cell))})`).join(" || ");
    const mark = choose(
      [any([hasTime, isWide]), constant("++")],
      [isOf(cell, DECIMAL), { sql: lengths, type: STRING }],
      ["TRUE", constant("--")],
    );
    return `'${at.toString().padStart(3)}' || ${mark.sql} || ${tagged(cell)}`;
  });
  if (findings.length === 0) return examples;
  const every = nested(`SELECT explode(array(${findings.join(", ")})) AS finding FROM ${source} AS fact`);
  const query = `SELECT min(finding) FROM ${every} AS findings GROUP BY substr(finding, 1, 6)`;
  for (const finding of (await fetchAll(cluster, query)).map(([text]) => text as string).sort()) {
    examples[Number(finding.slice(0, 3))].push(decoder.value(finding.slice(5)));
  }
  return examples;
}

export interface PlainColumn {
  readonly sql: string;
  /** Its values have no SQL type in common, and so became text. */
  readonly isMixed: boolean;
}

/** A column in the one SQL type of its examples. With `joinsNumbers`, integers beside doubles become doubles. */
export function plainColumn(
  cell: SqlValue,
  examples: readonly Value[],
  joinsNumbers: boolean,
  digits?: Digits,
): PlainColumn {
  const kinds = types.restricted(types.unionOf(examples.map(types.typeOfValue)), ~NULL);
  const declared = [...SCALARS, DECIMAL].find((kind) => types.mayBe(cell.type, kind)) ?? STRING;
  if (types.mayBe(kinds, COLLECTION)) throw new Unsupported("a list or set in a file, a table or a SQL query");
  const isWide = (value: Value): boolean => typeof value === "bigint" && BigInt(Number(value)) !== value;
  if (kinds === (types.INTEGER | types.DOUBLE) && joinsNumbers && !examples.some(isWide))
    return { sql: asDouble(cell).sql, isMixed: false };
  const kind = kinds || declared;
  if (digits || kind === DECIMAL) {
    const places = digits?.places ?? commonScale(examples.filter(isNumeric).map(equalDecimal));
    if (places === undefined) return { sql: cellText(cell), isMixed: true };
    return {
      sql: `CAST(${cellText(cell)} AS DECIMAL(${digits?.precision ?? MAX_DECIMAL_DIGITS}, ${places}))`,
      isMixed: false,
    };
  }
  if (!SCALARS.includes(kind)) return { sql: cellText(cell), isMixed: true };
  const { sql } = only(cell, kind);
  if (kind !== DATE) return { sql, isMixed: false };
  const hasTime = examples.some((value) => typeof value === "object" && "ms" in value && value.ms % DAY_MS !== 0);
  return { sql: `CAST(timestamp_millis(${sql}) AS ${hasTime ? "TIMESTAMP_NTZ" : "DATE"})`, isMixed: false };
}

/** The text of a scalar in a file, or NULL for a labelled null. */
export function cellText(cell: SqlValue, digits?: Digits): string {
  const text = (value: SqlValue, sql: (x: string) => string): SqlValue => computed(STRING, [value], sql);
  return byKind(
    cell,
    [STRING, (value) => value],
    [DOUBLE, (value) => text(value, doubleText)],
    [
      DECIMAL,
      (value) => text(value, () => (digits ? paddedText(digitsText(value), digits.places) : digitsText(value))),
    ],
    [DATE, (value) => text(value, dateText)],
    [INTEGER, (value) => text(value, (x) => `CAST(${x} AS STRING)`)],
    [BOOLEAN, (value) => text(value, (x) => `CAST(${x} AS STRING)`)],
  ).sql;
}

/** Java's digits, laid out as JavaScript would. */
function doubleText(x: string): string {
  const digits = `CAST(${x} AS STRING)`;
  const plain = (scale: number): string =>
    `regexp_replace(CAST(TRY_CAST(${digits} AS DECIMAL(38, ${scale})) AS STRING), ${quoted(String.raw`(\.\d+?)0+\z`)}, '$1')`;
  const power = `replace(replace(replace(upper(${digits}), '.0E', 'E'), 'E-0', 'E-'), 'E+', 'E')`;
  return (
    `CASE WHEN abs(${x}) >= 1e21 THEN replace(${power}, 'E', 'e+') WHEN abs(${x}) >= 1e7 THEN ${plain(12)} ` +
    `WHEN abs(${x}) >= 1e-3 OR ${x} = 0 THEN ${digits} WHEN abs(${x}) >= 1e-6 THEN ${plain(24)} ELSE lower(${power}) END`
  );
}
