import { warning } from "../../../core/diagnostic.js";
import type { Value } from "../../../core/value.js";
import type { Dictionary } from "../../../store/dictionary.js";
import { FIRST_INTERNED, isNullId, isSmallInteger } from "../../../store/ids.js";
import { allocate } from "../../../store/memory.js";
import type { ConnectorContext, Target } from "../../connector.js";
import { shown } from "../../wording.js";
import { dataFault, labelOf } from "../faults.js";
import { TEXT } from "./codecs.js";
import type { SqlColumn, StoredRows } from "./dialect.js";

/** A column of a table, and where the facts have its values. */
export interface WrittenColumn extends SqlColumn {
  readonly position: number;
  /** Turns the id of a value into that of what the column stores for it. It throws if the column cannot have it. */
  readonly convert: (id: number) => number;
}

/** The facts with the numbers `rows`, or all, as `columns` store them. */
export function storedRows(target: Target, columns: readonly WrittenColumn[], rows?: readonly number[]): StoredRows {
  const facts = target.rows;
  const count = rows?.length ?? facts.count;
  const arity = columns.length;
  const data = allocate(count * arity);
  for (const [at, { position, convert }] of columns.entries()) {
    for (let row = 0; row < count; row++) {
      data[row * arity + at] = convert(facts.data[(rows ? rows[row] : row) * facts.arity + position]);
    }
  }
  return { arity, count, data, dictionary: target.dictionary };
}

/** A value that the column would change is an error if it is text or a key, and else the first one gives a warning. */
export function converterFor(
  { name, codec, loss }: SqlColumn,
  position: number,
  isKey: boolean,
  { location, dictionary, columns }: Target,
  warn: ConnectorContext["warn"],
): WrittenColumn["convert"] {
  const subject = `the column ${name} of the ${labelOf(location)}`;
  let hasWarned = false;
  const warnOnce = (value: Value, change: string, hint: string): void => {
    const message = `${subject} gets ${shown(value)}, and will ${change}`;
    if (!hasWarned) warn(warning("changed-value", message, { span: location.span, hint }));
    hasWarned = true;
  };
  const convert = (id: number): number => {
    const value = dictionary.decode(id);
    const stored = codec.encode(value);
    const refusal = (why: string): string =>
      `cannot write ${shown(value)} to the ${labelOf(location)}: its column ${name} ${why}`;
    if (stored === undefined) throw dataFault(location, "wrong-type", refusal(`takes ${codec.expected}`));
    const isStrict = isKey || typeof value === "string";
    const change = isStrict || !hasWarned ? loss?.(value) : undefined;
    const hint = "make the value fit in the program, or give the column another type";
    if (change && isStrict) throw dataFault(location, "changed-value", refusal(`would ${change}`), hint);
    if (change) warnOnce(value, change, hint);
    else if (codec === TEXT && typeof value !== "string" && !hasWarned && !columns[position].isDeclared) {
      warnOnce(value, "hold it as text", "if that is meant, declare its type with @mapping");
    }
    return stored === value ? id : dictionary.encode(stored);
  };
  const once = memoised(dictionary, convert);
  const keepsIntegers = codec.type === "int" && !loss;
  return (id) => (isNullId(id) || (keepsIntegers && isSmallInteger(id)) ? id : once(id));
}

/** Works out the result once for each value that the dictionary has by now. */
export function memoised(dictionary: Dictionary, compute: (id: number) => number): (id: number) => number {
  const known = allocate(dictionary.size, 0);
  return (id) => {
    const at = id - FIRST_INTERNED;
    if (at < 0 || at >= known.length) return compute(id);
    known[at] ||= compute(id);
    return known[at];
  };
}
