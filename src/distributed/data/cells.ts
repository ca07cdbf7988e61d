import { digitsOf, type SizedDecimal, unsized } from "../../analysis/declarations.js";
import { NULL_TEXT } from "../../connectors/cells.js";
import type { Spelling } from "../../connectors/reading/spelling.js";
import {
  BOOLEAN,
  DATE,
  DECIMAL,
  DOUBLE,
  INTEGER,
  mayBe,
  NUMBER,
  STRING,
  type Type,
  typeOfScalar,
} from "../../core/types.js";
import type { ScalarType } from "../../core/value.js";
import {
  finite,
  inCalendar,
  parsedDate,
  stripped,
  toBoolean,
  toDate,
  toDecimal,
  toDouble,
  toInteger,
  toText,
} from "../sql/casts.js";
import { parseDecimalText, withinDigits } from "../sql/decimals.js";
import type { Layers } from "../sql/layers.js";
import { roundingError } from "../sql/order.js";
import { all, any, matches, quoted, when } from "../sql/text.js";
import type { SqlValue } from "../sql/values.js";

/**
 * What a cell is, as far as the type of its column or an error depends on it. `odd` is a cell that gives no value
 * here. `comma` and `doubtful` are numbers with a decimal comma, and with a point that could mark thousands.
 */
export type Label = Spelling | "null" | "value" | "odd" | "comma" | "doubtful";

/** How one column of a source becomes values. All are SQL expressions. */
export interface ColumnReading {
  /** Each gives a `Label`, or NULL. */
  readonly labels: readonly string[];
  /** The cell, for a message. */
  readonly shown: string;
  /** Its value once the column has a type. It is NULL where the cell stands for a labelled null. */
  readonly value: (type: ScalarType) => SqlValue;
}

/** Whether a file's numbers have decimal commas: always, never, or where they hold a comma. */
export type Commas = "always" | "never" | "maybe";

export type DeclaredScalar = ScalarType | SizedDecimal;

const INTEGER_TEXT = String.raw`-?(?:0|[1-9]\d*)`;
const DOUBLE_TEXT = String.raw`-?(?:(?:0|[1-9]\d*)(?:\.\d+)?|\.\d+)(?:[eE][+-]?\d+)?`;
const GROUP_MARK = "[. \u00a0\u202f']";
const COMMA_DECIMAL = String.raw`[+-]?(?:\d+|[1-9]\d{0,2}(?:${GROUP_MARK}\d{3})+)(?:,\d+(?:[eE][+-]?\d+)?)?`;

export function castTo(value: SqlValue, declared: DeclaredScalar): SqlValue {
  const [type, digits] = [unsized(declared), digitsOf(declared)];
  if (type === "int") return toInteger(value, false);
  const cast = { string: toText, double: toDouble, decimal: toDecimal, boolean: toBoolean, date: toDate }[type](value);
  return digits ? withinDigits(cast, digits) : cast;
}

const isEmpty = (text: string): string => `${text} IN ('', ${quoted(NULL_TEXT)})`;

function withPoint(text: string, commas: Commas): string {
  if (commas === "never") return text;
  const hasComma = all([commas === "maybe" ? `contains(${text}, ',')` : "TRUE", matches(text, COMMA_DECIMAL)]);
  return `CASE WHEN ${hasComma} THEN replace(regexp_replace(${text}, ${quoted(GROUP_MARK)}, ''), ',', '.') ELSE ${text} END`;
}

function commaLabels(text: string, plain: string, commas: Commas): string[] {
  const isDoubtful = matches(text, String.raw`[+-]?[1-9]\d{0,2}\.\d{3}`);
  return commas === "maybe"
    ? [`CASE WHEN ${plain} <> ${text} THEN 'comma' WHEN ${isDoubtful} THEN 'doubtful' END`]
    : [];
}

/** A column of text whose type is judged from all its cells. */
export function untypedColumn(text: string, commas: Commas, layers: Layers): ColumnReading {
  const plain = layers.name(withPoint(text, commas));
  const [integer, double] = [`TRY_CAST(${plain} AS BIGINT)`, finite(`TRY_CAST(${plain} AS DOUBLE)`)];
  const spelling = [
    `CASE WHEN ${text} IS NULL THEN 'null' WHEN ${isEmpty(text)} THEN 'empty'`,
    `WHEN ${matches(plain, INTEGER_TEXT)} THEN`,
    `CASE WHEN ${integer} IS NULL THEN 'text' WHEN ${roundingError(integer)} = 0 THEN 'int' ELSE 'wide' END`,
    `WHEN ${matches(plain, DOUBLE_TEXT)} AND ${double} IS NOT NULL THEN 'double'`,
    `WHEN ${matches(text, "(?i)true|false|#T|#F")} THEN 'boolean'`,
    `WHEN ${parsedDate(text)} IS NOT NULL THEN 'date' ELSE 'text' END`,
  ];
  const truth = when(`NOT ${isEmpty(text)}`, matches(text, "(?i)true|#T"));
  const values = { string: text, decimal: plain, int: integer, double, boolean: truth, date: parsedDate(text) };
  return {
    labels: [spelling.join(" "), ...commaLabels(text, plain, commas)],
    shown: text,
    value: (type) => ({ type: typeOfScalar(type), sql: values[type] }),
  };
}

/** A column of text with the type that `@mapping` or `@model` gives it. */
export function declaredColumn(cell: string, type: DeclaredScalar, commas: Commas, layers: Layers): ColumnReading {
  if (type === "string") return typedColumn(`${cell} IS NULL`, { sql: cell, type: STRING }, cell);
  const text = layers.name(stripped(cell));
  const marks = mayBe(typeOfScalar(unsized(type)), NUMBER) ? commas : "never";
  const plain = layers.name(withPoint(text, marks));
  const value = layers.bind(castTo({ sql: plain, type: STRING }, type));
  const reading = typedColumn(any([`${text} IS NULL`, isEmpty(text)]), value, cell);
  return { ...reading, labels: [...reading.labels, ...commaLabels(text, plain, marks)] };
}

export function typedColumn(isNull: string, value: SqlValue, shown: string): ColumnReading {
  const label = `CASE WHEN ${isNull} THEN 'null' WHEN ${value.sql} IS NULL THEN 'odd' ELSE 'value' END`;
  return { labels: [label], shown, value: () => value };
}

/** A column of a Spark type as values, or undefined if they have no counterpart here. `isExact` keeps a decimal one. */
export function fromSparkType(
  cell: string,
  sparkType: string,
  isExact: boolean = false,
): { isNull: string; value: SqlValue } | undefined {
  const isNull = `${cell} IS NULL`;
  const of = (type: Type, sql: string): { isNull: string; value: SqlValue } => ({ isNull, value: { type, sql } });
  if (isExact && sparkType.startsWith("decimal")) return of(DECIMAL, parseDecimalText(`CAST(${cell} AS STRING)`));
  if (/^(?:(?:tiny|small|big)?int|decimal\(\d+,0\))$/.test(sparkType))
    return of(INTEGER, `TRY_CAST(${cell} AS BIGINT)`);
  if (/^(?:string|(?:var)?char\(\d+\)|void)$/.test(sparkType)) return of(STRING, `CAST(${cell} AS STRING)`);
  if (sparkType === "boolean") return of(BOOLEAN, cell);
  if (/^(?:date|timestamp(?:_ntz)?)$/.test(sparkType)) {
    const ms = `unix_millis(CAST(${cell} AS TIMESTAMP))`;
    return of(DATE, inCalendar(ms));
  }
  // By way of text, a decimal is rounded correctly, and a float of 0.1 stays 0.1.
  const double = sparkType === "double" ? cell : `CAST(CAST(${cell} AS STRING) AS DOUBLE)`;
  if (!/^(?:double|float|decimal)/.test(sparkType)) return undefined;
  return { ...of(DOUBLE, finite(double)), isNull: any([isNull, `isnan(${double})`]) };
}
