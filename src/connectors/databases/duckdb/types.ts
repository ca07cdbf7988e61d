// How the values of DuckDB's types travel: as text, and a nested one as JSON whose leaves are such texts.
import type * as duck from "@duckdb/node-api";
import { duckDb, quotedName } from "../../../core/duckdb.js";
import { isComposite, isNull, listOf, structOf, type Value } from "../../../core/value.js";
import { cellText } from "../../cells.js";
import { shortestFloat } from "../../single-precision.js";
import {
  BOOLEAN,
  BYTES,
  bytesOf,
  type Codec,
  DAY,
  DOUBLE,
  INTEGER,
  JSON_VALUE,
  OTHER,
  type RawCell,
  rawText,
  type Stored,
  TEXT,
} from "../sql/codecs.js";
import { doublePrecision, secondPlaces, singlePrecision } from "../sql/losses.js";
import { decimalColumn, type SqlType, timestampColumn } from "../sql/types.js";

type Tree = string | null | readonly Tree[] | { readonly [key: string]: Tree };

const SECOND_PLACES: Readonly<Record<string, number>> = {
  TIMESTAMP_S: 0,
  TIMESTAMP_MS: 3,
  TIMESTAMP: 6,
  TIMESTAMP_TZ: 6,
  TIMESTAMP_NS: 9,
};

/** Text that spells no bytes stands for its own UTF-8. */
const BLOB: Codec = {
  ...BYTES,
  encode: (value) => BYTES.encode(bytesOf(BYTES.encode(value) ?? "") ? value : rawText(Buffer.from(cellText(value)))),
};

export function sqlTypeOf(type: duck.DuckDBType): SqlType {
  const name = nameOf(type);
  if (type.alias === "JSON") return { codec: JSON_VALUE, comparedAsText: true, inexact: {} };
  if ("scale" in type) return decimalColumn(type.width, type.scale);
  if (name in SECOND_PLACES) {
    return timestampColumn(SECOND_PLACES[name], (column) => `epoch_ns(${column}) % 1000000 <> 0`);
  }
  if (/INT$|INTEGER$/.test(name)) return { codec: INTEGER };
  if (isNested(type)) return nestedType(type);
  const simple: Readonly<Record<string, SqlType>> = {
    BOOLEAN: { codec: BOOLEAN },
    FLOAT: { codec: DOUBLE, loss: singlePrecision },
    DOUBLE: { codec: DOUBLE, loss: doublePrecision },
    VARCHAR: { codec: TEXT },
    BLOB: { codec: BLOB },
    DATE: { codec: DAY },
    TIME: { codec: OTHER, loss: secondPlaces(6) },
  };
  return simple[name] ?? { codec: OTHER };
}

function nameOf({ typeId }: duck.DuckDBType): string {
  return duckDb().DuckDBTypeId[typeId];
}

export function isNested(type: duck.DuckDBType): boolean {
  return "valueType" in type || "entryTypes" in type;
}

export function rawCellOf(value: duck.DuckDBValue, type: duck.DuckDBType): RawCell | null {
  if (value === null || typeof value === "string" || typeof value === "bigint") return value;
  if (typeof value === "boolean") return String(value);
  if (typeof value === "number") return nameOf(type) === "FLOAT" ? shortestFloat(value) : value;
  if (isNested(type)) return JSON.stringify(treeOf(value, type));
  if (nameOf(type) === "BLOB") return (value as duck.DuckDBBlobValue).bytes;
  // The driver would spell it in the machine's zone.
  return String(
    nameOf(type) === "TIMESTAMP_TZ" ? duckDb().timestampValue((value as duck.DuckDBTimestampTZValue).micros) : value,
  );
}

function treeOf(value: duck.DuckDBValue, type: duck.DuckDBType): Tree {
  if (value === null) return null;
  if ("entryTypes" in type) {
    const { entries } = value as duck.DuckDBStructValue;
    return Object.fromEntries(type.entryNames.map((name, at) => [name, treeOf(entries[name], type.entryTypes[at])]));
  }
  if ("keyType" in type) {
    const { entries } = value as duck.DuckDBMapValue;
    return Object.fromEntries(
      entries.map(({ key, value: item }) => [String(treeOf(key, type.keyType)), treeOf(item, type.valueType)]),
    );
  }
  if ("valueType" in type) return (value as duck.DuckDBListValue).items.map((item) => treeOf(item, type.valueType));
  const raw = rawCellOf(value, type) as RawCell;
  return raw instanceof Uint8Array ? blobText(raw) : String(raw);
}

/** A value to store, as the text that DuckDB casts to its column's type. */
export function textOf(stored: Stored): string {
  const bytes = bytesOf(stored);
  return bytes ? blobText(bytes) : cellText(stored);
}

/** A type of the same shape. JSON that is cast straight to bytes would not have its escapes read. */
export function withTextLeaves(type: duck.DuckDBType): string {
  if ("keyType" in type) return `MAP(VARCHAR, ${withTextLeaves(type.valueType)})`;
  if ("valueType" in type) return `${withTextLeaves(type.valueType)}[]`;
  if (!("entryTypes" in type)) return "VARCHAR";
  return `STRUCT(${type.entryNames.map((name, at) => `${quotedName(name)} ${withTextLeaves(type.entryTypes[at])}`)})`;
}

function blobText(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString("hex").replace(/../g, "\\x$&");
}

/** A list or an array is a list, and a struct or a map is a struct. An item that its type would change does not fit. */
function nestedType(type: duck.DuckDBType): SqlType {
  const isList = !("entryTypes" in type || "keyType" in type);
  const item = "valueType" in type ? sqlTypeOf(type.valueType) : undefined;
  const fields = new Map(
    "entryTypes" in type ? type.entryNames.map((name, at) => [name, sqlTypeOf(type.entryTypes[at])]) : [],
  );
  const typeAt = (key: string): SqlType | undefined => item ?? fields.get(key);
  const holdsTree = (key: string): boolean =>
    isNested("valueType" in type ? type.valueType : (type as duck.DuckDBStructType).typeForEntry(key));

  const decode: Codec["decode"] = (raw, freshNull) => {
    const entries = Object.entries<Tree>(JSON.parse(String(raw))).map(([key, tree]) => {
      const { codec } = typeAt(key) as SqlType;
      const text = typeof tree === "string" ? tree : JSON.stringify(tree);
      const cell =
        tree === null
          ? null
          : codec.decode(codec === BLOB ? Buffer.from(text.replaceAll("\\x", ""), "hex") : text, freshNull);
      return [key, cell === null ? freshNull() : cell] as const;
    });
    if (!entries.every((entry): entry is readonly [string, Value] => entry[1] !== undefined)) return undefined;
    return isList ? listOf(entries.map(([, value]) => value)) : structOf(entries);
  };
  const encode: Codec["encode"] = (value) => {
    if (!isComposite(value) || (value.kind === "struct") === isList) return undefined;
    const trees = new Map<string, Tree>(Array.from(fields.keys(), (key) => [key, null]));
    for (const [at, inner] of value.items.entries()) {
      const key = value.kind === "struct" ? value.keys[at] : String(at);
      const { codec, loss } = typeAt(key) ?? {};
      const stored = isNull(inner) ? inner : codec?.encode(inner);
      if (!codec || stored === undefined || (!isNull(inner) && loss?.(inner))) return undefined;
      trees.set(key, isNull(stored) ? null : holdsTree(key) ? JSON.parse(textOf(stored)) : textOf(stored));
    }
    return JSON.stringify(isList ? [...trees.values()] : Object.fromEntries(trees));
  };
  const isInexact = [item, ...fields.values()].some((inner) => inner?.inexact);
  return {
    codec: { type: "any", expected: `a value of the type ${type}`, decode, encode },
    comparedAsText: true,
    inexact: isInexact ? {} : undefined,
  };
}
