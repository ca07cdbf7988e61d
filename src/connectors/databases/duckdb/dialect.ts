import { MAX_DECIMAL_DIGITS } from "../../../core/decimal.js";
import { quotedName } from "../../../core/duckdb.js";
import { INTEGER, TEXT } from "../sql/codecs.js";
import type { Dialect, SqlColumn, Stage } from "../sql/dialect.js";
import { assignments, insertSelect } from "../sql/stages.js";

export const DUCKDB: Dialect = {
  string: "'(?:[^']|'')*'",
  comment: String.raw`--[^\n]*|/\*[^]*?\*/`,
  opaque: String.raw`"[^"]*"|\b[eE]'(?:[^'\\]|\\[^]|'')*'|\$(?<tag>(?:[A-Za-z_]\w*)?)\$[^]*?\$\k<tag>\$`,
  placeholder: (_value, index) => `$${index}`,
  concatenate: (parts) => `(${parts.join(" || ")})`,
  quote: quotedName,
  typeNames: {
    int: "BIGINT",
    double: "DOUBLE",
    boolean: "BOOLEAN",
    string: "VARCHAR",
    day: "DATE",
    timestamp: "TIMESTAMP",
    json: "JSON",
    numbers: "DOUBLE",
    mixed: "VARCHAR",
  },
  // Later facts may have more digits than the present ones, on either side of the point.
  decimalType: ({ whole, places, isDeclared }) => {
    if (isDeclared) return `DECIMAL(${whole + places},${places})`;
    return `DECIMAL(${MAX_DECIMAL_DIGITS},${Math.max(places, Math.min(USUAL_PLACES, MAX_DECIMAL_DIGITS - whole))})`;
  },
  canFilter: ({ codec }, value) =>
    typeof value === "string" ? codec === TEXT : typeof value === "bigint" && codec === INTEGER,
  createStage: (name, select, isEmpty) => `CREATE TEMPORARY TABLE ${name} AS ${select}${isEmpty ? " LIMIT 0" : ""}`,
  indexStage: ({ name }) => `ANALYZE ${name}`,
  matching,
  exact,
  distinct: (first, second) => `${first} IS DISTINCT FROM ${second}`,
  insert: insertSelect,
  missing: (stage) => {
    const present = `SELECT 1 FROM ${stage.table} AS t WHERE ${matching(stage)}`;
    return { from: `${stage.name} AS s WHERE NOT EXISTS (${present}) ORDER BY s.rowid` };
  },
  update: (stage, condition) =>
    `UPDATE ${stage.table} AS t SET ${assignments(stage)} FROM ${stage.name} AS s WHERE ${matching(stage)} AND ${condition}`,
  delete: (stage) => `DELETE FROM ${stage.table} AS t USING ${stage.name} AS s WHERE ${matching(stage)}`,
};

const USUAL_PLACES = 10;

function matching({ keys }: Stage): string {
  return keys
    .map(
      (key) =>
        `${exact(key, `t.${key.target}`)} ${key.matchesNulls ? "IS NOT DISTINCT FROM" : "="} ${exact(key, `s.${key.staged}`)}`,
    )
    .join(" AND ");
}

/** The bytes of a text know no collation. */
function exact({ codec, comparedAsText }: SqlColumn, value: string): string {
  return codec === TEXT || comparedAsText ? `encode(${value}::VARCHAR)` : value;
}
