import * as duck from "@duckdb/node-api";
import { throwIfStopWanted } from "../core/duckdb.js";
import type { Value } from "../core/value.js";
import type { Dictionary } from "../store/dictionary.js";
import { isNullId, isSmallInteger, MIN_SMALL } from "../store/ids.js";
import { KeyMap } from "../store/key-map.js";
import type { Rows } from "../store/rows.js";
import { isEmptyCollection, type SqlValues } from "./values.js";

/** Rows that have arrived in DuckDB. */
export interface SentRows {
  /** A FROM clause with one row for each. */
  readonly from: string;
  /** What gives a column's values there, by position. A column that holds only nulls has none, and so no type. */
  readonly expressions: Map<number, string>;
  /** The positions whose values had no type in common, and became text. */
  readonly mixed: readonly number[];
  /** The positions that hold decimals, or have some inside their values. */
  readonly decimals: readonly number[];
}

/** A column of a table to be filled: the ids at a position, or what `convert` makes of them. */
interface Column {
  readonly name: string;
  readonly position: number;
  readonly type: duck.DuckDBType;
  readonly convert?: (id: number) => duck.DuckDBValue;
}

const CHUNK_ROWS = 2048;
/** A value that occurs this often on average is sent once, and joined to the rows by its id. */
const LEAST_REPEATS = 4;

/** Copies some columns of the rows into tables whose names start with `table`. */
export async function sendRows(
  connection: duck.DuckDBConnection,
  table: string,
  rows: Rows,
  positions: readonly number[],
  dictionary: Dictionary,
  convert: (values: readonly Value[]) => SqlValues,
): Promise<SentRows> {
  const columns: Column[] = [];
  const expressions = new Map<number, string>();
  const mixed: number[] = [];
  const decimals: number[] = [];
  let from = table;
  for (const position of positions) {
    const name = `c${position}`;
    const idColumn = { name, position, type: duck.INTEGER };
    const unlessNull = (expression: string): string => `CASE WHEN ${name} >= ${MIN_SMALL} THEN ${expression} END`;
    const { hasValues, hasNulls, hasInterned } = kindsAt(rows, position);
    if (!hasValues) continue;
    if (!hasInterned) {
      columns.push(idColumn);
      expressions.set(position, hasNulls ? unlessNull(`${name}::BIGINT`) : `${name}::BIGINT`);
      continue;
    }
    const ids = distinctAt(rows, position);
    const given = Array.from(ids.keys.subarray(0, ids.count), (id) => dictionary.decode(id));
    if (given.every(isEmptyCollection)) {
      columns.push(idColumn);
      expressions.set(position, unlessNull("[]"));
      continue;
    }
    const { type, values, isMixed } = convert(given);
    if (isMixed) mixed.push(position);
    if (`${type}`.includes("DECIMAL(")) decimals.push(position);
    const valueColumn = { name: `v${position}`, type, convert: (id: number) => values[ids.find(id)] ?? null };
    expressions.set(position, valueColumn.name);
    if (rows.count <= CHUNK_ROWS || rows.count < ids.count * LEAST_REPEATS) {
      columns.push({ ...valueColumn, position });
      continue;
    }
    const lookup = [{ ...idColumn, name: `k${position}` }, valueColumn].map((column) => ({ ...column, position: 0 }));
    await fillTable(connection, `${table}_${position}`, { arity: 1, count: ids.count, data: ids.keys }, lookup);
    columns.push(idColumn);
    from += ` ${hasNulls ? "LEFT " : ""}JOIN ${table}_${position} ON ${name} = k${position}`;
  }
  if (columns.length === 0) return { from: `range(${rows.count})`, expressions, mixed, decimals };
  await fillTable(connection, table, rows, columns);
  return { from, expressions, mixed, decimals };
}

function kindsAt(
  { arity, count, data }: Rows,
  position: number,
): { hasValues: boolean; hasNulls: boolean; hasInterned: boolean } {
  let nulls = 0;
  let integers = 0;
  for (let at = position; at < count * arity; at += arity) {
    if (isSmallInteger(data[at])) integers++;
    else if (isNullId(data[at])) nulls++;
  }
  return { hasValues: nulls < count, hasNulls: nulls > 0, hasInterned: nulls + integers < count };
}

function distinctAt({ arity, count, data }: Rows, position: number): KeyMap {
  const ids = new KeyMap();
  for (let at = position; at < count * arity; at += arity) if (!isNullId(data[at])) ids.intern(data[at]);
  return ids;
}

async function fillTable(
  connection: duck.DuckDBConnection,
  table: string,
  rows: Rows,
  columns: readonly Column[],
): Promise<void> {
  await connection.run(`CREATE OR REPLACE TABLE ${table} (${columns.map(({ name, type }) => `${name} ${type}`)})`);
  const appender = await connection.createAppender(table);
  const chunk = duck.DuckDBDataChunk.create(columns.map(({ type }) => type));
  try {
    for (let start = 0; start < rows.count; start += CHUNK_ROWS) {
      throwIfStopWanted();
      chunk.reset();
      chunk.rowCount = Math.min(CHUNK_ROWS, rows.count - start);
      for (const [at, column] of columns.entries()) fillVector(chunk.getColumnVector(at), rows, start, column);
      appender.appendDataChunk(chunk);
    }
  } finally {
    appender.closeSync();
  }
}

/** Ids have a loop of their own, which so sees one class of vector and is inlined. */
function fillVector(vector: duck.DuckDBVector, { arity, data }: Rows, start: number, column: Column): void {
  const { position, convert } = column;
  const size = vector.itemCount;
  const first = start * arity + position;
  if (convert) for (let row = 0; row < size; row++) vector.setItem(row, convert(data[first + row * arity]));
  else for (let row = 0; row < size; row++) vector.setItem(row, data[first + row * arity]);
  vector.flush();
}

/** The same rows in the order of their values. */
export async function sortRows(connection: duck.DuckDBConnection, table: string, sent: SentRows): Promise<SentRows> {
  if (sent.expressions.size === 0) return sent;
  const items = [...sent.expressions].map(([position, expression]) => `${expression} AS v${position}`);
  await connection.run(`CREATE OR REPLACE TABLE ${table} AS SELECT ${items} FROM ${sent.from} ORDER BY ALL`);
  const expressions = new Map([...sent.expressions.keys()].map((position) => [position, `v${position}`]));
  return { ...sent, from: table, expressions };
}
