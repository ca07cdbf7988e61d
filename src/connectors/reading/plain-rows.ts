import { NONE } from "../../engine/storage/ids.js";
import type { Cell, IdReceiver } from "../connector.js";
import { CellCache, hashOfCell } from "./cell-cache.js";

export interface RowSyntax {
  readonly delimiter: string;
  /** Whether a field can be quoted. */
  readonly quotes: boolean;
  /** The text of a missing value, which may be a number such as 9999. */
  readonly nullString?: string;
}

/** Makes a cell of the wanted column `index` from its field, which is given without its quotes. */
export type CellMaker = (field: string, quoted: boolean, index: number) => Cell;

const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;
const SPACE = 32;
const QUOTE = 34;
const ZERO = 48;
const DELETE = 127;
/** Nine digits are always a small integer. */
const MAX_DIGITS = 9;
/** Rows are split and looked up a block at a time. */
const BLOCK_ROWS = 128;
const WORD_BYTES = 4;
const EACH_BYTE = 0x01010101;
const TOP_BITS = 0x80808080 | 0;
const FIRST_ABOVE_LINE_ENDS = (CARRIAGE_RETURN + 1) * EACH_BYTE;

/**
 * Reads the rows that need no thought straight from UTF-8: one line each, not blank, as wide as the table, and with no
 * padding around quotes. Most of the time in loading goes into making and looking up strings, and here only a cell
 * that is new to its column becomes one. Every other row is left to the caller.
 */
export class PlainRows {
  /** The line of the next row. */
  line: number = 0;
  private readonly delimiter: number;
  /** The byte that opens a quoted field, or -1. */
  private readonly quote: number;
  private readonly integersAreValues: boolean;
  /** For each row of the block, where its fields start, and then where one more would. */
  private readonly starts: Int32Array;
  private readonly columns: Int32Array;
  /** For each wanted column and row of the block, the cell as a small integer or `NONE`, and else its hash. */
  private readonly integers: Int32Array;
  private readonly hashes: Int32Array;
  private readonly ids: Int32Array;
  private readonly caches: readonly CellCache[];
  /** For each wanted column, whether a small integer has turned out to be its own id. */
  private readonly takesIntegers: Uint8Array;

  static suits({ delimiter }: RowSyntax): boolean {
    return /^[\t!-~]$/.test(delimiter);
  }

  constructor(
    syntax: RowSyntax,
    private readonly width: number,
    wanted: readonly number[],
    private readonly receiver: IdReceiver,
    private readonly makeCell: CellMaker,
  ) {
    this.delimiter = syntax.delimiter.charCodeAt(0);
    this.quote = syntax.quotes ? QUOTE : -1;
    this.integersAreValues = !/^\d+$/.test(syntax.nullString ?? "");
    this.starts = new Int32Array(BLOCK_ROWS * (width + 1));
    this.columns = Int32Array.from(wanted);
    this.integers = new Int32Array(BLOCK_ROWS * wanted.length);
    this.hashes = new Int32Array(BLOCK_ROWS * wanted.length);
    this.ids = new Int32Array(wanted.length);
    this.caches = wanted.map(() => new CellCache());
    this.takesIntegers = new Uint8Array(wanted.length);
  }

  /** Reads from `start`, where a row begins, and gives the offset of the first row that it leaves. */
  read(bytes: Buffer, start: number): number {
    // Bytes are read four at a time, so a few must follow the last line end.
    const end = bytes.length <= WORD_BYTES ? 0 : bytes.lastIndexOf(LINE_FEED, -WORD_BYTES - 1) + 1;
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    let at = start;
    for (let rows = BLOCK_ROWS; rows === BLOCK_ROWS; ) {
      for (rows = 0; rows < BLOCK_ROWS && at < end; rows++) {
        const next = this.split(bytes, view, at, rows * (this.width + 1));
        if (next < 0) break;
        at = next;
      }
      for (let index = 0; index < this.columns.length; index++) this.prepare(bytes, view, index, rows);
      for (let row = 0; row < rows; row++) this.take(bytes, view, row);
    }
    return at;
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
    const first = index * BLOCK_ROWS;
    for (let cell = first, field = this.columns[index]; cell < first + rows; cell++, field += width + 1) {
      const start = starts[field];
      const end = starts[field + 1] - 1;
      integers[cell] = takesIntegers ? naturalAt(bytes, start, end) : NONE;
      if (integers[cell] === NONE) hashes[cell] = hashOfCell(view, start, end);
    }
    this.caches[index].preload(hashes, first, first + rows);
  }

  private take(bytes: Buffer, view: DataView, row: number): void {
    const { starts, columns, integers, hashes, ids, caches } = this;
    for (let index = 0, cell = row; index < columns.length; index++, cell += BLOCK_ROWS) {
      let id = integers[cell];
      if (id === NONE) {
        const field = row * (this.width + 1) + columns[index];
        const start = starts[field];
        const end = starts[field + 1] - 1;
        id = caches[index].find(view, start, end, hashes[cell]);
        if (id === NONE) id = this.encode(bytes, view, index, start, end, hashes[cell]);
      }
      ids[index] = id;
    }
    this.receiver.addIds(ids, this.line++);
  }

  private encode(bytes: Buffer, view: DataView, index: number, start: number, end: number, hash: number): number {
    const quoted = bytes[start] === this.quote;
    const field = quoted
      ? bytes.toString("utf8", start + 1, end - 1).replaceAll('""', '"')
      : bytes.toString("utf8", start, end);
    const id = this.receiver.encode(index, this.makeCell(field, quoted, index), this.line);
    if (!this.receiver.repeatable) return id;
    this.caches[index].remember(view, start, end, hash, id);
    if (this.integersAreValues && id === naturalAt(bytes, start, end)) this.takesIntegers[index] = 1;
    return id;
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
function naturalAt(bytes: Buffer, start: number, end: number): number {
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
