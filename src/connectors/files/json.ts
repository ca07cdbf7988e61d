import { formatDateAs } from "../../functions/date-patterns.js";
import { isSmallInteger } from "../../store/ids.js";
import { jsonCell } from "../cells.js";
import type { Target } from "../connector.js";
import { optionOf } from "../options.js";
import { rowChunks } from "../row-chunks.js";
import { existingLayout, keepsOldRows, type Layout, newLayout } from "./existing.js";
import type { FileFormat } from "./format.js";
import { textChunks } from "./input.js";
import { readJson } from "./json-reader.js";
import { encodedFile, textsOf, withLastLineEnd } from "./output.js";

export const json: FileFormat = {
  async read(file, location, sink, context) {
    await readJson(file, location, sink, context);
  },

  async write(file, [target], exists, context) {
    const { location } = target;
    let wasArray = false;
    const layout =
      exists && keepsOldRows(target)
        ? await existingLayout(target, async (sink) => {
            wasArray = await readJson(file, location, sink, context);
          })
        : newLayout(target);
    const extended = layout.table !== undefined;
    const rowText = rowWriter(target, layout);
    const { count } = layout.rows;
    async function* texts(): AsyncGenerator<string> {
      if (extended ? wasArray : location.kind === "json") {
        yield* extended ? withoutClosingBracket(textChunks(file, location, context)) : ["["];
        yield* rowChunks(count, (row) => (row > 0 || extended ? ",\n" : "\n") + rowText(row));
        yield extended || count > 0 ? "\n]\n" : "]\n";
      } else {
        if (extended) yield* withLastLineEnd(textChunks(file, location, context), "\n");
        yield* rowChunks(count, (row) => `${rowText(row)}\n`);
      }
    }
    return encodedFile(texts(), file, location, extended, context);
  },
};

/** Rows are objects, unless the file already has arrays. */
function rowWriter(target: Target, { table, positions, rows }: Layout): (row: number) => string {
  const names = (table?.columns ?? target.columns).map((column) => column.name);
  const keyed = !names.includes(undefined);
  const prefixes = names.map((name, column) => (column > 0 ? "," : "") + (keyed ? `${JSON.stringify(name)}:` : ""));
  const dateFormat = optionOf(target.location, "dateFormat");
  const textOf = textsOf(target, (value) =>
    jsonCell(
      dateFormat && typeof value === "object" && value.kind === "date" ? formatDateAs(value, dateFormat) : value,
    ),
  );
  return (row) => {
    let text = keyed ? "{" : "[";
    for (let column = 0; column < positions.length; column++) {
      const id = rows.data[row * rows.arity + positions[column]];
      text +=
        prefixes[column] + (positions[column] < 0 ? "null" : isSmallInteger(id) ? id : textOf(id, positions[column]));
    }
    return text + (keyed ? "}" : "]");
  };
}

/** The text of an array up to the end of its last item. */
async function* withoutClosingBracket(texts: AsyncIterable<string>): AsyncGenerator<string> {
  let held = "";
  for await (const text of texts) {
    held += text;
    // The last character that is not white space may be the bracket.
    const sure = held.trimEnd().slice(0, -1).trimEnd();
    yield sure;
    held = held.slice(sure.length);
  }
}
