import { ExitCode, failure } from "../../core/diagnostic.js";
import { isDecimal, type Value } from "../../core/value.js";
import { formatDateAs } from "../../functions/date-patterns.js";
import { isSmallInteger } from "../../store/ids.js";
import { type CsvStyle, cellText, csvCell, csvRow, NULL_TEXT } from "../cells.js";
import type { Location, Target } from "../connector.js";
import { flagOf, optionOf, usesHeaders } from "../options.js";
import { rowChunks } from "../row-chunks.js";
import { shown } from "../wording.js";
import { usualDelimiter } from "./csv-dialect.js";
import { type CsvShape, readCsv } from "./csv-reader.js";
import { existingLayout, keepsOldRows, type Layout, newLayout } from "./existing.js";
import type { DataFile, FileFormat } from "./format.js";
import { textChunks } from "./input.js";
import { encodedFile, textsOf, withLastLineEnd } from "./output.js";

export const csv: FileFormat = {
  async read(file, location, sink, context) {
    await readCsv(file, location, sink, context);
  },

  async write(file, [target], exists, context) {
    const { location } = target;
    const extended = exists && keepsOldRows(target);
    let shape: CsvShape | undefined;
    const layout = extended
      ? await existingLayout(target, async (sink) => {
          shape = await readCsv(file, location, sink, context);
        })
      : newLayout(target);
    const delimiter = shape?.delimiter ?? usualDelimiter(location);
    const lineEnd = optionOf(location, "recordSeparator") ?? shape?.lineEnd ?? "\n";
    async function* texts(): AsyncGenerator<string> {
      if (extended) yield* withLastLineEnd(textChunks(file, location, context), lineEnd);
      yield* csvChunks(file, target, layout, styleOf(location, delimiter), lineEnd);
    }
    return encodedFile(texts(), file, location, extended, context);
  },
};

export function styleOf(location: Location, delimiter: string): CsvStyle {
  return {
    delimiter,
    quoteMode: optionOf(location, "quoteMode")?.toLowerCase().replace("_non_null", "") as CsvStyle["quoteMode"],
    nullString: optionOf(location, "nullString"),
    escapeFormulas: flagOf(location, "escapeFormulas"),
  };
}

function* csvChunks(
  file: DataFile,
  target: Target,
  layout: Layout,
  style: CsvStyle,
  lineEnd: string,
): Generator<string> {
  const { delimiter, nullString = NULL_TEXT } = style;
  const field = fieldWriter(file, target.location, style, lineEnd);
  if (!layout.table && usesHeaders(target.location)) {
    const header = target.columns.map(({ name }) => field(name));
    yield csvRow(header, delimiter) + lineEnd;
  }
  const textOfValue = textsOf(target, field);
  const jsonOf = style.quoteMode === "none" ? undefined : target.doublyQuotedJson;
  const textOf = (id: number, position: number): string => {
    const json = jsonOf?.(id);
    return json === undefined ? textOfValue(id, position) : `"${json}"`;
  };
  const bareIntegers = style.quoteMode !== "all" && !/[\d-]/.test(delimiter + nullString + lineEnd);
  const { positions, rows } = layout;
  const { data, arity } = rows;
  const emptyFields = positions.map(() => "");
  const [blank, quotedBlank] = [emptyFields.join(delimiter), csvRow(emptyFields, delimiter)];
  yield* rowChunks(rows.count, (row) => {
    let text = "";
    for (let column = 0; column < positions.length; column++) {
      if (column > 0) text += delimiter;
      const id = data[row * arity + positions[column]];
      if (positions[column] < 0) text += nullString;
      else text += bareIntegers && isSmallInteger(id) ? id : textOf(id, positions[column]);
    }
    return (text.length === blank.length ? quotedBlank : text) + lineEnd;
  });
}

function fieldWriter(file: DataFile, location: Location, style: CsvStyle, lineEnd: string): (value: Value) => string {
  const dateFormat = optionOf(location, "dateFormat");
  const decimalComma = optionOf(location, "decimal") === ",";
  const numberStyle = style.quoteMode === "non_numeric" ? { ...style, quoteMode: undefined } : style;
  return (value) => {
    let field: string;
    if (decimalComma && (typeof value === "number" || isDecimal(value)))
      field = csvCell(cellText(value).replace(".", ","), numberStyle);
    else if (dateFormat !== undefined && typeof value === "object" && value.kind === "date") {
      field = csvCell(formatDateAs(value, dateFormat), style);
    } else field = csvCell(value, style);
    if (style.quoteMode !== "none") return field[0] !== '"' && field.includes(lineEnd) ? `"${field}"` : field;
    if (!field.includes(style.delimiter) && !field.includes(lineEnd) && !/[\r\n]/.test(field)) return field;
    throw failure(ExitCode.data, "needs-quotes", `${shown(field)} cannot be written to ${file.label} without quotes`, {
      span: location.span,
      hint: "leave out quoteMode=none, or choose another delimiter",
    });
  };
}
