import { ownCopy } from "../../core/strings.js";
import type { Dictionary } from "../../store/dictionary.js";
import { NONE } from "../../store/ids.js";
import type { Cell } from "../connector.js";

/** Gives the id of a cell in a staged row. */
export type Encoder = (cell: Cell) => number;

/** Where the staged ids of one column of one table are. */
export interface StagedCells {
  readonly data: Int32Array;
  readonly start: number;
  readonly end: number;
  readonly stride: number;
}

/** Encodes the cells that one table gives to one position. */
export interface Part {
  readonly encode: Encoder;
  /** A short cut for a cell that is still bytes. It gives `NONE` where `encode` has to decide. */
  readonly encodeBytes?: (bytes: Buffer, start: number, end: number) => number;
  readonly holdsDecimals?: boolean;
  /** Once every table is read, turns the staged ids into final ones. It throws if a cell is still in doubt. */
  readonly settle?: (cells: StagedCells) => void;
}

// V8 keeps a longer substring as a view into its parent, here a whole chunk of input.
const LONGEST_COPIED_SLICE = 12;

export function encodeText(dictionary: Dictionary, text: string, mayBeSlice: boolean = true): number {
  if (!mayBeSlice || text.length <= LONGEST_COPIED_SLICE) return dictionary.encodeString(text);
  const known = dictionary.findString(text);
  return known === NONE ? dictionary.encodeString(ownCopy(text)) : known;
}

export function encodeCell(dictionary: Dictionary, cell: Cell): number {
  if (cell === null) return dictionary.freshNull();
  return typeof cell === "string" ? encodeText(dictionary, cell) : dictionary.encode(cell);
}
