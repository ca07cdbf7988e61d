// Decodes with hyparquet the Parquet files that DuckDB refuses or misreads. It is much slower, so it gets no others.

import * as duck from "@duckdb/node-api";
import {
  type AsyncBuffer,
  asyncBufferFromFile,
  type FileMetaData,
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
  type SchemaElement,
  type SchemaTree,
} from "hyparquet";
import { isListLike, isMapLike } from "hyparquet/src/schema.js";
import { MAX_DECIMAL_DIGITS } from "../../core/decimal.js";
import { throwIfStopWanted } from "../../core/duckdb.js";
import { listOf, structOf, type Value } from "../../core/value.js";
import type { Cell } from "../connector.js";
import type { ParquetTable } from "./parquet-table.js";
import { cellReader, type Reading, sourceType } from "./parquet-values.js";

type Decoder = (raw: never) => Cell;

/** The type that DuckDB has for a column's values, and how to make one from what hyparquet gives. */
type Leaf = readonly [duck.DuckDBType, (raw: never) => duck.DuckDBValue];

/** hyparquet's own would round times, and parse JSON. */
const PARSERS = {
  timestampFromMilliseconds: (millis: bigint): bigint => millis * 1_000_000n,
  timestampFromMicroseconds: (micros: bigint): bigint => micros * 1000n,
  timestampFromNanoseconds: (nanos: bigint): bigint => nanos,
  dateFromDays: (days: number): number => days,
  jsonFromBytes: (bytes: Uint8Array): string => Buffer.from(bytes).toString(),
};

/** Undefined for a file that is left to DuckDB, which also says best what is wrong with a damaged one. */
export async function fallbackTable(path: string): Promise<ParquetTable | undefined> {
  const file = await asyncBufferFromFile(path);
  const metadata = await parquetMetadataAsync(file).catch(() => undefined);
  if (!metadata || !isBeyondDuckDb(metadata)) return undefined;
  const fields = parquetSchema(metadata).children;
  return {
    columns: fields.map(({ element, children }) => ({
      name: element.name,
      type: children.length > 0 || element.repetition_type === "REPEATED" ? "any" : sourceType(leafOf(element)[0]),
    })),
    read: async (wanted, readings, add) => {
      const names = wanted.map((column) => fields[column].element.name);
      const decoders = wanted.map((column, at) => fieldDecoder(fields[column], readings[at]));
      for await (const rows of rowGroups(file, metadata, names)) {
        for (const row of rows) add(decoders.map((decode, at) => decode(row[at] as never)));
      }
    },
  };
}

function isBeyondDuckDb({ schema, row_groups }: FileMetaData): boolean {
  const isOdd = ({ converted_type, num_children, precision = 0 }: SchemaElement, at: number): boolean =>
    precision > MAX_DECIMAL_DIGITS ||
    (converted_type === "MAP" && num_children === 1 && schema[at + 1]?.num_children === 1);
  const chunks = row_groups.flatMap(({ columns }) => columns.flatMap(({ meta_data }) => meta_data ?? []));
  return (
    schema.some(isOdd) ||
    chunks.some(
      ({ codec, encodings = [], type }) =>
        codec === "LZ4" || (encodings.includes("BYTE_STREAM_SPLIT") && type !== "FLOAT" && type !== "DOUBLE"),
    )
  );
}

async function* rowGroups(file: AsyncBuffer, whole: FileMetaData, columns: string[]): AsyncGenerator<unknown[][]> {
  const { compressors } = await import("hyparquet-compressors");
  // hyparquet would make a decimal a double, so it is not told of any.
  const schema = whole.schema.map((element) =>
    element.converted_type === "DECIMAL" ? { ...element, converted_type: undefined } : element,
  );
  const options = {
    file,
    metadata: { ...whole, schema },
    columns,
    compressors,
    parsers: PARSERS as never,
    utf8: false,
  };
  let rowStart = 0;
  for (const group of whole.row_groups) {
    throwIfStopWanted();
    const rowEnd = rowStart + Number(group.num_rows);
    let rows: unknown[][] = columns.length === 0 ? Array.from({ length: rowEnd - rowStart }, () => []) : [];
    const onComplete = (found: unknown[][]): void => {
      rows = found;
    };
    if (columns.length > 0) {
      await parquetRead({ ...options, rowStart, rowEnd, onComplete }).catch(() => {
        throw new Error(`it is damaged after row ${rowStart} of ${whole.num_rows}`);
      });
    }
    yield rows;
    rowStart = rowEnd;
  }
}

function fieldDecoder(field: SchemaTree, reading: Reading): Decoder {
  const one = valueDecoder(field, reading);
  const decode = field.element.repetition_type === "REPEATED" ? listDecoder(one, reading) : one;
  return (raw) => (raw === null || raw === undefined ? null : decode(raw));
}

function valueDecoder(field: SchemaTree, reading: Reading): Decoder {
  const { element, children } = field;
  const member = (child: SchemaTree): ((raw: never) => Value) => {
    const decode = fieldDecoder(child, reading);
    return (raw) => decode(raw) ?? reading.freshNull();
  };
  if (children.length === 0) {
    const [type, wrap] = leafOf(element);
    const read = cellReader(type, reading);
    return (raw) => read(wrap(raw));
  }
  const [repeated] = children;
  if (isListLike(field)) {
    const [item] = repeated.children;
    return listDecoder(item ? fieldDecoder(item, reading) : valueDecoder(repeated, reading), reading);
  }
  if (isMapLike(field)) {
    const item = member(repeated.children[1]);
    return (map: Record<string, never>) => structOf(Object.entries(map).map(([key, raw]) => [key, item(raw)]));
  }
  const members = children.map((child) => [child.element.name, member(child)] as const);
  return (struct: Record<string, never>) => structOf(members.map(([name, decode]) => [name, decode(struct[name])]));
}

function listDecoder(item: Decoder, reading: Reading): Decoder {
  return (items: never[]) => listOf(Array.from(items, (raw) => item(raw) ?? reading.freshNull()));
}

function leafOf({
  type,
  converted_type: converted,
  logical_type: logical,
  precision = 1,
  scale = 0,
}: SchemaElement): Leaf {
  const meaning = converted ?? logical?.type ?? type ?? "";
  if (meaning === "DECIMAL") {
    const unitsOf = (raw: Uint8Array | number | bigint): bigint =>
      typeof raw === "object"
        ? BigInt.asIntN(raw.length * 8, BigInt(`0x0${Buffer.from(raw).toString("hex")}`))
        : BigInt(raw);
    return [duck.DECIMAL(precision, scale), (raw) => duck.decimalValue(unitsOf(raw), precision, scale)];
  }
  if (meaning === "DATE") return [duck.DATE, (days: number) => duck.dateValue(days)];
  if (/^TIMESTAMP|^INT96/.test(meaning)) return [duck.TIMESTAMP_NS, (nanos: bigint) => duck.timestampNanosValue(nanos)];
  if (meaning.startsWith("TIME")) {
    const unit = logical?.type === "TIME" ? logical.unit : meaning.slice("TIME_".length);
    const perTick = unit === "MILLIS" ? 1_000_000n : unit === "MICROS" ? 1000n : 1n;
    return [duck.TIME, (ticks: number | bigint) => duck.timeValue((BigInt(ticks) * perTick) / 1000n)];
  }
  const same = (raw: duck.DuckDBValue): duck.DuckDBValue => raw;
  if (/^(?:UTF8|STRING|JSON|UUID)$/.test(meaning)) return [duck.VARCHAR, same];
  if (type === "FLOAT" || meaning === "FLOAT16") return [duck.FLOAT, same];
  if (type === "DOUBLE") return [duck.DOUBLE, same];
  if (type === "BOOLEAN") return [duck.BOOLEAN, same];
  return type === "INT32" || type === "INT64"
    ? [duck.BIGINT, same]
    : [duck.BLOB, (bytes: Uint8Array) => duck.blobValue(bytes)];
}
