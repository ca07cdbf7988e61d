import type { Cell } from "../connector.js";
import { shown } from "../wording.js";
import type { Part } from "./encode.js";
import { otherSpellingOf } from "./other-spellings.js";
import { familyOf, spellingOf } from "./spelling.js";
import type { TableScope, Witness } from "./table-scope.js";
import { SAMPLE_CELLS } from "./untyped-column.js";

/** Warns if a column that its source calls text, and whose type nobody declared, has nothing but numbers or dates. */
export function withTextDoubted(part: Part, scope: TableScope, column: number): Part {
  const { doubtsText } = scope.table;
  if (doubtsText === undefined) return part;
  let room = SAMPLE_CELLS;
  let example: Witness | undefined;
  let family: string | undefined;
  const see = (cell: Cell): void => {
    if (cell === null || cell === "") return;
    room--;
    const text = typeof cell === "string" ? cell.trim() : "";
    const spelling = spellingOf(text);
    const own =
      spelling === "text" ? otherSpellingOf(text)?.family : spelling === "empty" ? undefined : familyOf(spelling);
    family ??= own;
    if (own === undefined || own !== family || own === "boolean") [room, example] = [0, undefined];
    // In JSON, strings are the usual way to write identifiers and dates.
    else if (doubtsText === "always" || (spelling === "text" && !/^\d{4}-/.test(text)))
      example ??= scope.witness(text, column);
  };
  return {
    encode: (cell) => {
      if (room > 0) see(cell);
      return part.encode(cell);
    },
    settle: (cells) => {
      part.settle?.(cells);
      if (!example) return;
      const message = `${scope.describe(column)} is stored as text and read so, though cells such as ${shown(example.text)} look like ${family}s`;
      scope.warn(
        `${family}s-as-text`,
        message,
        example,
        "give the column its type with @mapping: string, if text is meant",
      );
    },
  };
}
