import type { Value } from "../../../core/value.js";
import { INTEGER, TEXT } from "../sql/codecs.js";
import type { Dialect, Stage } from "../sql/dialect.js";
import { assignments, insertSelect, stagedNames } from "../sql/stages.js";

export const SQLITE: Dialect = {
  string: "'(?:[^']|'')*'",
  comment: String.raw`--[^\n]*|/\*[^]*?\*/`,
  opaque: '"[^"]*"|`[^`]*`|\\[[^\\]]*\\]',
  placeholder,
  concatenate: (parts) => `(${parts.join(" || ")})`,
  quote: (name) => `"${name.replaceAll('"', '""')}"`,
  typeNames: {
    int: "INTEGER",
    double: "REAL",
    boolean: "BOOLEAN",
    string: "TEXT",
    day: "DATE",
    timestamp: "DATETIME",
    // TEXT in the name keeps SQLite from turning the JSON 2.0 into the number 2.
    json: "JSON TEXT",
    numbers: "",
    mixed: "",
  },
  // Not a string that may be how we spell a blob.
  canFilter: ({ codec }, value) =>
    typeof value === "string"
      ? codec === TEXT && !value.startsWith("\\x")
      : typeof value === "bigint" && codec === INTEGER,
  // No type of SQLite keeps all the digits of a decimal.
  decimalType: () => "TEXT",
  createStage: (name, select, isEmpty) => `CREATE TEMPORARY TABLE ${name} AS ${select}${isEmpty ? " LIMIT 0" : ""}`,
  indexStage: ({ name, keys }) => `CREATE INDEX ${name}_keys ON ${name} (${stagedNames(keys)})`,
  matching,
  exact: (_column, value) => `${value} COLLATE BINARY, typeof(${value})`,
  distinct: (first, second) => `(${first}) IS NOT (${second})`,
  insert: insertSelect,
  missing: (stage) => {
    const present = `SELECT s.rowid FROM ${stage.table} AS t CROSS JOIN ${stage.name} AS s ON ${matching(stage)}`;
    return { from: `${stage.name} AS s WHERE s.rowid NOT IN (${present})` };
  },
  update: (stage, condition) =>
    `UPDATE ${stage.table} AS t SET ${assignments(stage)} FROM ${stage.name} AS s WHERE ${matching(stage)} AND ${condition}`,
  delete: (stage) =>
    `DELETE FROM ${stage.table} AS t WHERE EXISTS (SELECT 1 FROM ${stage.name} AS s WHERE ${matching(stage)})`,
  isUniqueViolation: (cause) => cause instanceof Error && cause.message.includes("UNIQUE constraint failed"),
};

/** The driver binds a number as an integer if it has 32 bits, else as a double. The rest needs a cast. */
function placeholder(value: Value): string {
  if (typeof value === "bigint" && BigInt.asIntN(32, value) !== value) return "CAST(? AS INTEGER)";
  return typeof value === "number" && Number.isInteger(value) ? "CAST(? AS REAL)" : "?";
}

/** The left operand decides the collation, and the stage's is exact. */
function matching({ keys }: Stage): string {
  return keys
    .map(({ target, staged }) => `s.${staged} IS t.${target} AND typeof(s.${staged}) = typeof(t.${target})`)
    .join(" AND ");
}
