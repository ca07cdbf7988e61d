import { NONE } from "../../store/ids.js";
import { CellCache, hashOfCell } from "./cell-cache.js";

/** How the rows of a table are written, and which of their fields are read. */
export interface RowLayout {
  readonly delimiter: string;
  /** Whether a field can be quoted. */
  readonly quotes: boolean;
  /** The first byte of the lines that may be comments. */
  readonly commentByte?: number;
  readonly width: number;
  readonly wanted: readonly number[];
}

/** Rows are split and looked up a block at a time. */
export const BLOCK_ROWS: number = 128;
export const QUOTE: number = 34;

const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;
const SPACE = 32;
const ZERO = 48;
const DELETE = 127;
/** Nine digits are always a small integer. */
const MAX_DIGITS = 9;
const WORD_BYTES = 4;
const EACH_BYTE = 0x01010101;
const TOP_BITS = 0x80808080 | 0;
const FIRST_ABOVE_LINE_ENDS = (CARRIAGE_RETURN + 1) * EACH_BYTE;

/** The offset up to which rows can be split. Bytes are read four at a time, so a few must follow the last line end. */
export function endOfRows(bytes: Buffer): number {
  return bytes.length <= WORD_BYTES ? 0 : bytes.lastIndexOf(LINE_FEED, -WORD_BYTES - 1) + 1;
}

export function viewOf(bytes: Buffer): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/**
 * Splits the rows that need no thought straight from UTF-8: one line each, not blank, as wide as the table, and with no
 * padding around quotes. A cell of the block is numbered `index * BLOCK_ROWS + row`, by its place among the wanted.
 */
export class RowBlock {
  rows: number = 0;
  /** By cell: its value as a small integer or `NONE`, and else its hash. */
  readonly integers: Int32Array;
  readonly hashes: Int32Array;
  /** For each wanted column, what its cells stand for. */
  readonly caches: readonly CellCache[];
  /** For each wanted column, whether to look for small integers. */
  readonly takesIntegers: Uint8Array;
  /** For each wanted column, whether its cells need no hash. */
  readonly skipsCache: Uint8Array;
  private readonly delimiter: number;
  /** The byte that opens a quoted field, or -1. */
  private readonly quote: number;
  private readonly commentByte: number;
  private readonly width: number;
  /** For each row, where its fields start, and then where one more would. */
  private readonly starts: Int32Array;
  private readonly columns: Int32Array;

  constructor({ delimiter, quotes, commentByte = -1, width, wanted }: RowLayout) {
    this.delimiter = delimiter.charCodeAt(0);
    this.quote = quotes ? QUOTE : -1;
    this.commentByte = commentByte;
    this.width = width;
    this.starts = new Int32Array(BLOCK_ROWS * (width + 1));
    this.columns = Int32Array.from(wanted);
    this.integers = new Int32Array(BLOCK_ROWS * wanted.length);
    this.hashes = new Int32Array(BLOCK_ROWS * wanted.length);
    this.caches = wanted.map(() => new CellCache());
    this.skipsCache = new Uint8Array(wanted.length);
    this.takesIntegers = new Uint8Array(wanted.length);
  }

  /** Takes the rows from `start` on, and gives the offset of the first that it leaves. */
  fill(bytes: Buffer, view: DataView, start: number, end: number): number {
    let at = start;
    let rows = 0;
    for (; rows < BLOCK_ROWS && at < end && bytes[at] !== this.commentByte; rows++) {
      const next = this.split(bytes, view, at, rows * (this.width + 1));
      if (next < 0) break;
      at = next;
    }
    this.rows = rows;
    for (let index = 0; index < this.columns.length; index++) this.prepare(bytes, view, index, rows);
    return at;
  }

  startOf(row: number, index: number): number {
    return this.starts[row * (this.width + 1) + this.columns[index]];
  }

  endOf(row: number, index: number): number {
    return this.starts[row * (this.width + 1) + this.columns[index] + 1] - 1;
  }

  /** Fills `starts` from `base` on. Gives the offset of the next row, or -1 if this one is not plain. */
  private split(bytes: Buffer, view: DataView, start: number, base: number): number {
    const { delimiter, quote, starts, width } = this;
    let at = start;
    let filled = false;
    for (let field = 0; field < width; field++) {
      if (field > 0 && bytes[at++] !== delimiter) return -1;
      starts[base + field] = at;
      while (bytes[at] === SPACE) at++;
      const first = bytes[at];
      if (first !== quote) at = nextStop(view, at, delimiter);
      else if (at > starts[base + field]) return -1;
      else at = afterQuotes(bytes, view, at);
      if (at < 0) return -1;
      filled ||= first > SPACE && first < DELETE && first !== delimiter;
    }
    starts[base + width] = at + 1;
    if (!filled && bytes.toString("utf8", start, starts[base + 1] - 1).trim() === "") return -1;
    if (bytes[at] === CARRIAGE_RETURN) at++;
    return bytes[at] === LINE_FEED ? at + 1 : -1;
  }

  private prepare(bytes: Buffer, view: DataView, index: number, rows: number): void {
    const { starts, integers, hashes, width } = this;
    const takesIntegers = this.takesIntegers[index] === 1;
    const isHashed = this.skipsCache[index] === 0;
    const first = index * BLOCK_ROWS;
    for (let cell = first, field = this.columns[index]; cell < first + rows; cell++, field += width + 1) {
      const start = starts[field];
      const end = starts[field + 1] - 1;
      integers[cell] = takesIntegers ? naturalAt(bytes, start, end) : NONE;
      if (isHashed && integers[cell] === NONE) hashes[cell] = hashOfCell(view, start, end);
    }
    if (isHashed) this.caches[index].preload(hashes, first, first + rows);
  }
}

/** The offset of the next byte that is `stop`, a line end or another of the low control characters. */
function nextStop(view: DataView, from: number, stop: number): number {
  const stops = Math.imul(stop, EACH_BYTE);
  for (let at = from; ; at += WORD_BYTES) {
    const word = view.getInt32(at, true);
    const differences = word ^ stops;
    // A subtraction sets the top bit of the first byte that is smaller than what is taken from it.
    const found = (((differences - EACH_BYTE) & ~differences) | ((word - FIRST_ABOVE_LINE_ENDS) & ~word)) & TOP_BITS;
    if (found !== 0) return at + ((31 - Math.clz32(found & -found)) >> 3);
  }
}

/** The offset after the quote that closes the one at `opening`, or -1 if the line ends first. */
function afterQuotes(bytes: Buffer, view: DataView, opening: number): number {
  let at = opening;
  while (bytes[at] === QUOTE) {
    at = nextStop(view, at + 1, QUOTE);
    if (bytes[at++] !== QUOTE) return -1;
  }
  return at;
}

/** The value of a few digits with no leading zero, or else `NONE`. */
export function naturalAt(bytes: Buffer, start: number, end: number): number {
  const length = end - start;
  if (length === 0 || length > MAX_DIGITS || (length > 1 && bytes[start] === ZERO)) return NONE;
  let value = 0;
  for (let at = start; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit < 0 || digit > 9) return NONE;
    value = (value * 10 + digit) | 0;
  }
  return value;
}
