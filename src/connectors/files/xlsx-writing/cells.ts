// What a value is in a cell of a sheet.
import { DAY_MS } from "../../../core/dates.js";
import { formatDecimal } from "../../../core/decimal.js";
import type { Value } from "../../../core/value.js";
import { cellText } from "../../cells.js";
import { EPOCH_1900, EPOCH_1904 } from "../xlsx/serial-dates.js";
import { LIKE_NULL } from "../xlsx/sheet-table.js";
import { escaped } from "./elements.js";

export interface SheetCell {
  readonly kind: "text" | "boolean" | "number" | "date" | "dateTime";
  /** The text itself, or else the number that stands for the value. */
  readonly text: string;
}

/** Excel keeps 15 digits of a number. */
const FIRST_WIDE = 10n ** 15n;
/** Excel has no earlier dates, and counts a 29 February 1900. */
const FIRST_DATE_MS = Date.UTC(1900, 2, 1);
/** What XML cannot hold or would change, and text that looks like the escape for it. */
const NEEDS_ESCAPE = /(?![\t\n])[\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}\ufffd]|_(?=x[\dA-Fa-f]{4}_)/gu;

/** What a sheet would round or cannot hold becomes text. */
export function sheetCellOf(value: Value, nullString: string, is1904: boolean): SheetCell {
  const number = (digits: bigint, text: string): SheetCell => ({
    kind: digits > -FIRST_WIDE && digits < FIRST_WIDE ? "number" : "text",
    text,
  });
  if (typeof value === "string") return { kind: "text", text: LIKE_NULL.test(value) ? `'${value}` : value };
  if (typeof value === "boolean") return { kind: "boolean", text: value ? "1" : "0" };
  if (typeof value === "number") return { kind: "number", text: String(value) };
  if (typeof value === "bigint") return number(value, String(value));
  if (value.kind === "decimal") return number(value.units, formatDecimal(value));
  if (value.kind === "null") return { kind: "text", text: nullString };
  // A reader could be a millisecond off.
  if (value.kind !== "date" || value.ms % 1000 !== 0 || value.ms < (is1904 ? EPOCH_1904 : FIRST_DATE_MS)) {
    return { kind: "text", text: cellText(value) };
  }
  const days = (value.ms - (is1904 ? EPOCH_1904 : EPOCH_1900)) / DAY_MS;
  return { kind: value.ms % DAY_MS === 0 ? "date" : "dateTime", text: String(days) };
}

/** `x` is the prefix of the sheet's elements. Text lies in the cell itself, so the shared strings need no change. */
export function cellXml({ kind, text }: SheetCell, place: string, style: string | undefined, x: string): string {
  const start = `<${x}c r="${place}"${style === undefined ? "" : ` s="${style}"`}`;
  if (kind !== "text") return `${start}${kind === "boolean" ? ' t="b"' : ""}><${x}v>${text}</${x}v></${x}c>`;
  if (text === "") return `${start}/>`;
  const content = escaped(text.replace(NEEDS_ESCAPE, asCodes));
  const space = /^\s|\s$|\n/.test(text) ? ' xml:space="preserve"' : "";
  return `${start} t="inlineStr"><${x}is><${x}t${space}>${content}</${x}t></${x}is></${x}c>`;
}

function asCodes(character: string): string {
  return character.replace(/./gs, (unit) => `_x${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}_`);
}
