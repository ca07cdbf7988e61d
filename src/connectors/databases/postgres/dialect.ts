import { DAY_MS } from "../../../core/dates.js";
import type { Value } from "../../../core/value.js";
import { codeOf } from "../faults.js";
import { BOOLEAN, DAY, TEXT } from "../sql/codecs.js";
import type { Dialect, SqlColumn, Stage, StagedColumn } from "../sql/dialect.js";
import { assignments, insertSelect, stagedNames } from "../sql/stages.js";

export const POSTGRES: Dialect = {
  string: "'(?:[^']|'')*'",
  comment: String.raw`--[^\n]*|/\*[^]*?\*/`,
  opaque: String.raw`"[^"]*"|\b[eE]'(?:[^'\\]|\\[^]|'')*'|\$(?<tag>(?:[A-Za-z_]\w*)?)\$[^]*?\$\k<tag>\$`,
  placeholder: (value, index) => `$${index}${castOf(value)}`,
  concatenate: (parts) => `(${parts.join(" || ")})`,
  quote: (name) => `"${name.replaceAll('"', '""')}"`,
  typeNames: {
    int: "bigint",
    double: "double precision",
    boolean: "boolean",
    string: "text",
    day: "date",
    timestamp: "timestamp",
    json: "jsonb",
    numbers: "double precision",
    mixed: "text",
  },
  decimalType: ({ whole, places, isDeclared }) => (isDeclared ? `numeric(${whole + places},${places})` : "numeric"),
  canFilter,
  // Without data it needs no right to read the table.
  createStage: (name, select, isEmpty) =>
    `CREATE TEMPORARY TABLE ${name} ON COMMIT DROP AS ${select}${isEmpty ? " WITH NO DATA" : ""}`,
  indexStage: ({ name, keys }) => `ANALYZE ${name} (${stagedNames(keys)})`,
  matching,
  exact,
  distinct: (first, second) => `${first} IS DISTINCT FROM ${second}`,
  insert: (table, columns, from) => insertSelect(table, columns, from, "OVERRIDING SYSTEM VALUE"),
  missing: (stage) => {
    const present = `SELECT 1 FROM ${stage.table} AS t WHERE ${matching(stage)}`;
    // A serial column numbers the facts in their order.
    return { from: `${stage.name} AS s WHERE NOT EXISTS (${present}) ORDER BY s.ctid` };
  },
  update: (stage, condition) =>
    `UPDATE ${stage.table} AS t SET ${assignments(stage)} FROM ${stage.name} AS s WHERE ${matching(stage)} AND ${condition}`,
  delete: (stage) => `DELETE FROM ${stage.table} AS t USING ${stage.name} AS s WHERE ${matching(stage)}`,
  isUniqueViolation: (cause) => codeOf(cause) === "23505" || codeOf(cause) === "23P01",
};

/** A parameter gets the type that its literal would have. A string has none, so it also suits a UUID or an enum. */
function castOf(value: Value): string {
  switch (typeof value) {
    case "bigint":
      return BigInt.asIntN(32, value) === value ? "::integer" : "::bigint";
    case "number":
      return "::float8";
    case "boolean":
      return "::boolean";
    case "string":
      return "";
  }
  if (value.kind !== "date") return "";
  return value.ms % DAY_MS === 0 ? "::date" : "::timestamp";
}

/** Not doubles or timestamps, which the server holds with other digits than we read. */
function canFilter({ codec }: SqlColumn, value: Value): boolean {
  if (typeof value === "object")
    return codec === DAY && value.kind === "date" && new Date(value.ms).getUTCFullYear() > 0;
  // Printable ASCII exists in every server encoding.
  if (typeof value === "string") return codec === TEXT && /^[ -~]*$/.test(value);
  return typeof value === "bigint" ? codec.type === "int" : typeof value === "boolean" && codec === BOOLEAN;
}

function matching({ keys }: Stage): string {
  return keys
    .map((key) => `${comparable(key, `t.${key.target}`)} = ${comparable(key, `s.${key.staged}`)}`)
    .join(" AND ");
}

function comparable(key: StagedColumn, column: string): string {
  // Arrays take two NULLs for equal, and unlike IS NOT DISTINCT FROM they allow a hash join.
  return key.matchesNulls ? `ARRAY[${exact(key, column)}]` : exact(key, column);
}

function exact({ comparedAsText }: SqlColumn, value: string): string {
  return comparedAsText ? `${value}::text COLLATE "C"` : value;
}
