import type { Value } from "../../../core/value.js";
import { INTEGER, TEXT } from "../sql/codecs.js";
import type { Dialect, Stage } from "../sql/dialect.js";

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
  createStage: (name, select) => `CREATE TEMPORARY TABLE ${name} AS ${select}`,
  indexStage: ({ name, keys }) => `CREATE INDEX ${name}_keys ON ${name} (${keys.map(({ staged }) => staged)})`,
  dropPresent: (stage) => {
    const present = `SELECT s.rowid FROM ${stage.table} AS t CROSS JOIN ${stage.name} AS s ON ${matching(stage)}`;
    return `DELETE FROM ${stage.name} WHERE rowid IN (${present})`;
  },
  update: (stage) => {
    const changes = stage.others.map(({ target, staged }) => `${target} = s.${staged}`);
    return `UPDATE ${stage.table} AS t SET ${changes} FROM ${stage.name} AS s WHERE ${matching(stage)}`;
  },
  delete: (stage) =>
    `DELETE FROM ${stage.table} AS t WHERE EXISTS (SELECT 1 FROM ${stage.name} AS s WHERE ${matching(stage)})`,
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
