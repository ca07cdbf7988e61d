import { DAY_MS } from "../../../core/dates.js";
import type { Value } from "../../../core/value.js";
import { BOOLEAN, DAY, INTEGER, TEXT } from "../sql/codecs.js";
import type { Dialect, SqlColumn, Stage, StagedColumn } from "../sql/dialect.js";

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
  canFilter,
  createStage: (name, select) => `CREATE TEMPORARY TABLE ${name} ON COMMIT DROP AS ${select}`,
  indexStage: ({ name }) => `ANALYZE ${name}`,
  dropPresent: (stage) => `DELETE FROM ${stage.name} AS s USING ${stage.table} AS t WHERE ${matching(stage)}`,
  update: (stage) => {
    const changes = stage.others.map(({ target, staged }) => `${target} = s.${staged}`);
    return `UPDATE ${stage.table} AS t SET ${changes} FROM ${stage.name} AS s WHERE ${matching(stage)}`;
  },
  delete: (stage) => `DELETE FROM ${stage.table} AS t USING ${stage.name} AS s WHERE ${matching(stage)}`,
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
  return typeof value === "bigint" ? codec === INTEGER : typeof value === "boolean" && codec === BOOLEAN;
}

function matching({ keys }: Stage): string {
  return keys
    .map((key) => `${comparable(key, `t.${key.target}`)} = ${comparable(key, `s.${key.staged}`)}`)
    .join(" AND ");
}

function comparable({ comparedAsText, matchesNulls }: StagedColumn, column: string): string {
  const value = comparedAsText ? `${column}::text COLLATE "C"` : column;
  // Arrays take two NULLs for equal, and unlike IS NOT DISTINCT FROM they allow a hash join.
  return matchesNulls ? `ARRAY[${value}]` : value;
}
