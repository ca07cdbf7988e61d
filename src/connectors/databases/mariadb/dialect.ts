import { codeOf } from "../faults.js";
import { INTEGER, TEXT, WIDE_INTEGER } from "../sql/codecs.js";
import type { Dialect, Stage } from "../sql/dialect.js";
import { assignments, insertSelect, stagedNames } from "../sql/stages.js";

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
      : typeof value === "bigint" && (codec === INTEGER || codec === WIDE_INTEGER),
  decimalType: ({ whole, places, isDeclared }) =>
    isDeclared ? `DECIMAL(${whole + places},${places})` : `DECIMAL(65,${Math.max(places, Math.min(30, 65 - whole))})`,
  // A server may insist on a primary key.
  createStage: (name, select, isEmpty) =>
    `CREATE TEMPORARY TABLE ${name} (line BIGINT AUTO_INCREMENT PRIMARY KEY, digest BINARY(32), INDEX (digest))
      ${select}${isEmpty ? " LIMIT 0" : ""}`,
  indexStage: ({ name, keys, others }) => {
    // A stage inherits ON UPDATE CURRENT_TIMESTAMP, which spares only a column that is set.
    const times = stagedNames([...keys, ...others].filter(({ codec }) => codec.type === "date"));
    return `UPDATE ${name} SET ${[`digest = ${digestOf(stagedNames(keys))}`, ...times.map((time) => `${time} = ${time}`)]}`;
  },
  matching,
  // A FLOAT is printed with six digits.
  exact: ({ codec }, value) => (codec.type === "double" ? value : `SHA2(${value}, 224)`),
  distinct: (first, second) => `NOT (${first} <=> ${second})`,
  insert: insertSelect,
  // The join can only be driven by the table, and MySQL opens a temporary table once in a statement.
  missing: (stage) => ({ before: `DELETE s FROM ${joined(stage)}`, from: `${stage.name} AS s ORDER BY s.line` }),
  update: (stage, condition) => `UPDATE ${joined(stage)} SET ${assignments(stage, "t.")} WHERE ${condition}`,
  delete: (stage) => `DELETE t FROM ${joined(stage)}`,
  isUniqueViolation: (cause) => codeOf(cause) === "ER_DUP_ENTRY",
};

function joined(stage: Stage): string {
  return `${stage.table} AS t JOIN ${stage.name} AS s FORCE INDEX (digest) ON ${matching(stage)}`;
}

/**
 * The digest makes the match exact where the collation ignores case or trailing spaces. It is also the one thing that
 * can always be indexed, and without an index this join would compare every pair of rows.
 */
function matching({ keys }: Stage): string {
  const digest = digestOf(keys.map(({ target }) => `t.${target}`));
  const equalities = keys
    .filter(({ comparedAsText }) => !comparedAsText)
    .map(({ target, staged, matchesNulls }) => `t.${target} ${matchesNulls ? "<=>" : "="} s.${staged}`);
  return [`s.digest = ${digest}`, ...equalities].join(" AND ");
}

function digestOf(columns: readonly string[]): string {
  return `UNHEX(SHA2(CONCAT_WS(',', ${columns.map((column) => `COALESCE(SHA2(${column}, 224), '')`)}), 256))`;
}
