// DuckDB's structs have the same fields in every row. These are made so from structs that differ.
import { folded } from "../analysis/sql/folded.js";
import { isNull, listOf, type StructValue, structOf, type Value } from "../core/value.js";

const MISSING: Value = { kind: "null", label: 0 };
/** Structs with more keys among them than this are maps, and every row would pay for every key. */
const MAX_FIELDS = 1000;

/**
 * The values with each struct given the keys of its neighbours, as nulls, and with their parts as `aligned` makes them.
 * Undefined unless they are all structs, or all collections.
 */
export function withSameFields(
  values: readonly Value[],
  aligned: (parts: readonly Value[]) => readonly Value[],
): Value[] | undefined {
  const present = values.filter((value) => !isNull(value));
  if (present.every(isStruct)) {
    // SQL knows no letter case in names, and no empty name.
    const keys = [
      ...new Map(present.flatMap((struct) => struct.keys.map((key) => [folded(key), key]))).values(),
    ].filter(Boolean);
    if (keys.length === 0 || keys.length > MAX_FIELDS) return undefined;
    const fields = keys.map((key) => aligned(values.map((value) => fieldOf(value, key))));
    return values.map((value, row) =>
      isNull(value) ? value : structOf(keys.map((key, at) => [key, fields[at][row]])),
    );
  }
  const itemsOf = (value: Value): readonly Value[] | undefined =>
    typeof value === "object" && (value.kind === "list" || value.kind === "set") ? value.items : undefined;
  if (!present.every(itemsOf)) return undefined;
  const items = aligned(present.flatMap((value) => itemsOf(value) ?? []));
  let next = 0;
  return values.map((value) => (isNull(value) ? value : listOf((itemsOf(value) ?? []).map(() => items[next++]))));
}

function isStruct(value: Value): value is StructValue {
  return typeof value === "object" && value.kind === "struct";
}

function fieldOf(value: Value, key: string): Value {
  if (!isStruct(value)) return MISSING;
  const exact = value.keys.indexOf(key);
  const wanted = folded(key);
  return value.items[exact >= 0 ? exact : value.keys.findIndex((other) => folded(other) === wanted)] ?? MISSING;
}
