import type { Dictionary } from "../../engine/storage/dictionary.js";
import { NONE } from "../../engine/storage/ids.js";
import type { Cell } from "../connector.js";

/** Gives the id of a cell in a staged row. */
export type Encoder = (cell: Cell) => number;

// V8 keeps a longer substring as a view into its parent, here a whole chunk of input.
const LONGEST_COPIED_SLICE = 12;

export function encodeText(dictionary: Dictionary, text: string): number {
  if (text.length <= LONGEST_COPIED_SLICE) return dictionary.encodeString(text);
  const known = dictionary.findString(text);
  return known === NONE ? dictionary.encodeString(ownCopy(text)) : known;
}

export function ownCopy(text: string): string {
  return [text.slice(0, 1), text.slice(1)].join("");
}

export function encodeCell(dictionary: Dictionary, cell: Cell): number {
  if (cell === null) return dictionary.freshNull();
  return typeof cell === "string" ? encodeText(dictionary, cell) : dictionary.encode(cell);
}
