const SPECIAL = /[\\'$]|[^ -~]/g;

/** A string literal of plain ASCII. `$` is escaped because Spark would substitute variables. */
export function quoted(text: string): string {
  const escaped = (unit: string): string =>
    unit === "\\" || unit === "'" ? `\\${unit}` : `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return `'${text.replace(SPECIAL, escaped)}'`;
}

export function integerLiteral(value: bigint | number): string {
  return value < 0 ? `(${value}L)` : `${value}L`;
}

export function doubleLiteral(value: number): string {
  return value < 0 ? `(${value.toExponential()})` : value.toExponential();
}

/** Whether the whole text matches a pattern, which must mean the same to Java and to RE2. */
export function matches(text: string, pattern: string): string {
  return `regexp_like(${text}, ${quoted(`^(?:${pattern})\\z`)})`;
}

export function all(conditions: readonly string[]): string {
  return combined(conditions, "AND", "TRUE", "FALSE");
}

export function any(conditions: readonly string[]): string {
  return combined(conditions, "OR", "FALSE", "TRUE");
}

function combined(conditions: readonly string[], operator: string, neutral: string, deciding: string): string {
  const open = conditions.filter((condition) => condition !== neutral);
  if (open.includes(deciding)) return deciding;
  return open.length > 1 ? `(${open.join(` ${operator} `)})` : (open[0] ?? neutral);
}

export function not(condition: string): string {
  if (condition === "TRUE") return "FALSE";
  return condition === "FALSE" ? "TRUE" : `(NOT ${condition})`;
}

/** SQL's NULL unless the condition holds. */
export function when(condition: string, sql: string): string {
  return condition === "TRUE" ? sql : `CASE WHEN ${condition} THEN ${sql} END`;
}

export function where(conditions: readonly string[]): string {
  const open = conditions.filter((condition) => condition !== "TRUE");
  return open.length === 0 ? "" : `\nWHERE ${open.join(" AND ")}`;
}

/** A query in brackets, to stand where a table can. */
export function nested(query: string): string {
  return `(\n  ${query.replaceAll("\n", "\n  ")}\n)`;
}

export function unionAll(queries: readonly string[]): string {
  return queries.join("\nUNION ALL\n");
}

/** The columns of every table are `c0`, `c1`, … A table of facts without arguments has one, which is always true. */
export function columnNames(width: number): string[] {
  return Array.from({ length: Math.max(width, 1) }, (_, at) => `c${at}`);
}

export function selectList(cells: readonly string[]): string {
  return (cells.length > 0 ? cells : ["TRUE"]).map((cell, at) => `${cell} AS c${at}`).join(", ");
}

/** The tables `left` and `right` agree in these columns. */
export function agreeing(left: string, right: string, columns: readonly string[]): string {
  return all(columns.map((column) => `${left}.${column} = ${right}.${column}`));
}
