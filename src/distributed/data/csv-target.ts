import type { Digits } from "../../analysis/declarations.js";
import { type CsvStyle, csvCell, csvRow, NULL_TEXT } from "../../connectors/cells.js";
import type { Location } from "../../connectors/connector.js";
import { styleOf } from "../../connectors/files/csv.js";
import { usualDelimiter } from "../../connectors/files/csv-dialect.js";
import { usesHeaders } from "../../connectors/options.js";
import { NUMBER, STRING } from "../../core/types.js";
import { Layers } from "../sql/layers.js";
import type { SqlTable } from "../sql/tables.js";
import { all, any, matches, nested, not, quoted, unionAll } from "../sql/text.js";
import { columnsOf, isOf, type SqlValue } from "../sql/values.js";
import { cellText } from "./columns.js";
import { FORMULA } from "./csv-text.js";

/** The lines of a CSV file in one partition, in the order that `order` gives the facts. */
export function csvLines(
  facts: SqlTable,
  order: string,
  names: readonly string[],
  digits: readonly (Digits | undefined)[],
  location: Location,
): string {
  const delimiter = usualDelimiter(location);
  const style = styleOf(location, delimiter);
  const layers = new Layers(facts.source);
  const fields = columnsOf(facts.types).map((cell, at) => field(cell, digits[at], style, layers));
  const row = layers.name(fields.join(` || ${quoted(delimiter)} || `) || "''");
  // A reader takes an empty line for a blank row.
  const blank = quoted(delimiter.repeat(Math.max(fields.length - 1, 0)));
  const line = `CASE WHEN ${row} = ${blank} THEN '""' || ${row} ELSE ${row} END`;
  const lines = [layers.select(`row_number() OVER (ORDER BY ${order}) AS place, ${line} AS line`)];
  if (usesHeaders(location)) {
    const header = csvRow(
      names.map((name) => csvCell(name, style)),
      delimiter,
    );
    lines.push(`SELECT 0 AS place, ${quoted(header)} AS line`);
  }
  const together = nested(`SELECT /*+ REPARTITION(1) */ * FROM ${nested(unionAll(lines))} AS lines`);
  return `SELECT line FROM ${together} AS together SORT BY place`;
}

function field(cell: SqlValue, digits: Digits | undefined, style: CsvStyle, layers: Layers): string {
  const { delimiter, quoteMode = "minimal", nullString = NULL_TEXT, escapeFormulas = true } = style;
  const plain = layers.name(cellText(cell, digits));
  const isFormula = all([escapeFormulas ? isOf(cell, STRING) : "FALSE", matches(plain, FORMULA)]);
  const text =
    isFormula === "FALSE"
      ? plain
      : layers.name(`CASE WHEN ${isFormula} THEN ${quoted("'")} || ${plain} ELSE ${plain} END`);
  const needsQuotes = any([
    quoteMode === "all" ? "TRUE" : "FALSE",
    quoteMode === "non_numeric" ? not(isOf(cell, NUMBER)) : "FALSE",
    `contains(${text}, ${quoted(delimiter)})`,
    `regexp_like(${text}, ${quoted('["\\r\\n]|^[ \ufeff]| \\z')})`,
    `${text} IN (${quoted(nullString)}, ${quoted(NULL_TEXT)})`,
  ]);
  const inQuotes = `'"' || replace(${text}, '"', '""') || '"'`;
  return `CASE WHEN ${text} IS NULL THEN ${quoted(nullString)} WHEN ${needsQuotes} THEN ${inQuotes} ELSE ${text} END`;
}
