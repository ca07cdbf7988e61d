import { INTEGER, TEXT } from "../sql/codecs.js";
import type { Dialect, Stage } from "../sql/dialect.js";

const EXACT_TEXT = "LONGTEXT CHARACTER SET utf8mb4 COLLATE utf8mb4_bin";

export const MARIADB: Dialect = {
  string: String.raw`'(?:[^'\\]|\\[^]|'')*'|"(?:[^"\\]|\\[^]|"")*"`,
  comment: String.raw`(?:--(?=\s|$)|#)[^\n]*|/\*[^]*?\*/`,
  opaque: "`[^`]*`",
  placeholder: () => "?",
  concatenate: (parts) => `CONCAT(${parts})`,
  quote: (name) => `\`${name.replaceAll("`", "``")}\``,
  typeNames: {
    int: "BIGINT",
    double: "DOUBLE",
    boolean: "BOOLEAN",
    string: EXACT_TEXT,
    day: "DATE",
    timestamp: "DATETIME(3)",
    json: "JSON",
    numbers: "DOUBLE",
    mixed: EXACT_TEXT,
  },
  // A loose collation only lets more rows through. Printable ASCII exists in every column's character set.
  canFilter: ({ codec }, value) =>
    typeof value === "string"
      ? codec === TEXT && /^[ -~]*$/.test(value)
      : typeof value === "bigint" && codec === INTEGER,
  createStage: (name, select) => `CREATE TEMPORARY TABLE ${name} (digest BINARY(32), INDEX (digest)) ${select}`,
  indexStage: ({ name, keys }) => `UPDATE ${name} SET digest = ${digestOf(keys.map(({ staged }) => staged))}`,
  dropPresent: (stage) => `DELETE s FROM ${joined(stage)}`,
  update: (stage) =>
    `UPDATE ${joined(stage)} SET ${stage.others.map(({ target, staged }) => `t.${target} = s.${staged}`)}`,
  delete: (stage) => `DELETE t FROM ${joined(stage)}`,
};

/**
 * The digest makes the match exact where the collation ignores case or trailing spaces. It is also the one thing that
 * can always be indexed, and without an index this join would compare every pair of rows.
 */
function joined({ name, table, keys }: Stage): string {
  const digest = digestOf(keys.map(({ target }) => `t.${target}`));
  const equalities = keys.map(
    ({ target, staged, matchesNulls }) => `t.${target} ${matchesNulls ? "<=>" : "="} s.${staged}`,
  );
  return `${table} AS t JOIN ${name} AS s FORCE INDEX (digest) ON s.digest = ${digest} AND ${equalities.join(" AND ")}`;
}

function digestOf(columns: readonly string[]): string {
  return `UNHEX(SHA2(CONCAT_WS(',', ${columns.map((column) => `COALESCE(SHA2(${column}, 224), '')`)}), 256))`;
}
