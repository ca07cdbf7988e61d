import * as duck from "@duckdb/node-api";
import { throwIfStopWanted } from "../core/duckdb.js";
import type { Dictionary } from "../engine/storage/dictionary.js";
import { isNullId, isSmallInteger } from "../engine/storage/ids.js";
import { KeyMap } from "../engine/storage/key-map.js";
import type { Rows } from "../engine/storage/rows.js";
import { toSqlValues } from "./values.js";

/** One column of a relation on its way into DuckDB. */
export interface OutgoingColumn {
  readonly position: number;
  /** The type in which it travels. */
  readonly type: duck.DuckDBType;
  /** What a query reads for it, from the table that `sendRows` makes. */
  readonly expression: string;
  readonly isMixed: boolean;
  readonly sqlValue: (id: number) => duck.DuckDBValue;
}

const CHUNK_ROWS = 2048;

/** Each distinct value is converted once. Undefined for a column that holds nothing but nulls. */
export function outgoingColumn(rows: Rows, position: number, dictionary: Dictionary): OutgoingColumn | undefined {
  const { arity, count, data } = rows;
  const expression = `c${position}`;
  let others = 0;
  let integers = 0;
  for (let at = position; at < count * arity && others === 0; at += arity) {
    if (isSmallInteger(data[at])) integers++;
    else if (!isNullId(data[at])) others++;
  }
  if (integers + others === 0) return undefined;
  if (others === 0) {
    return { position, type: duck.INTEGER, expression: `${expression}::BIGINT`, isMixed: false, sqlValue: (id) => id };
  }
  const ids = new KeyMap();
  for (let at = position; at < count * arity; at += arity) if (!isNullId(data[at])) ids.intern(data[at]);
  const distinct = Array.from(ids.keys.subarray(0, ids.count), (id) => dictionary.decode(id));
  const { type, values, isMixed } = toSqlValues(distinct);
  return { position, type, expression, isMixed, sqlValue: (id) => values[ids.find(id)] };
}

/** Makes a table of some columns of the rows, a chunk at a time. */
export async function sendRows(
  connection: duck.DuckDBConnection,
  table: string,
  { arity, count, data }: Rows,
  columns: readonly OutgoingColumn[],
): Promise<void> {
  await connection.run(`CREATE TABLE ${table} (${columns.map(({ position, type }) => `c${position} ${type}`)})`);
  const types = columns.map(({ type }) => type);
  const appender = await connection.createAppender(table);
  const chunk = duck.DuckDBDataChunk.create(types);
  try {
    for (let start = 0; start < count; start += CHUNK_ROWS) {
      throwIfStopWanted();
      const size = Math.min(CHUNK_ROWS, count - start);
      chunk.reset();
      chunk.rowCount = size;
      columns.forEach(({ position, sqlValue }, index) => {
        const vector = chunk.getColumnVector(index);
        for (let row = 0, at = start * arity + position; row < size; row++, at += arity) {
          vector.setItem(row, isNullId(data[at]) ? null : sqlValue(data[at]));
        }
        vector.flush();
      });
      appender.appendDataChunk(chunk);
    }
  } finally {
    appender.closeSync();
  }
}
