import type { Digits } from "../analysis/declarations.js";
import type { Value } from "../core/value.js";
import type { Dictionary } from "../store/dictionary.js";
import { FIRST_INTERNED, FIRST_NULL, MIN_SMALL } from "../store/ids.js";
import { KeyMap } from "../store/key-map.js";
import type { Rows } from "../store/rows.js";
import { withPlaces } from "./cells.js";

/** How a format writes one row. Integers are written as their digits in every format. */
export interface RowLayout {
  readonly open: string;
  /** One for all, or one before each column but the first. */
  readonly separator: string | readonly string[];
  readonly close: string;
  /** Stands between two rows. */
  readonly between?: string;
  readonly cell: (value: Value) => string;
  /** By column, the digits that are declared for its decimals. */
  readonly digits?: readonly (Digits | undefined)[];
  /** What every null is written as. Without it, each is written as its name. */
  readonly nullText?: string;
}

/** Gives each null's label the number in its name. Without it, the label is that number. */
export interface NullNumbers {
  numberOf(label: number): number;
}

const CHUNK_BYTES = 1 << 18;
/** Encoded values are forgotten beyond this, so that a huge output of distinct values is not held twice. */
const MAX_ENCODED_BYTES = 1 << 26;
/** A sign or a `z`, and ten digits. */
const MAX_NUMBER_BYTES = 11;
/** Pieces are copied a word at a time, which may touch this many bytes past their end. */
const OVERRUN = 3;
/** About as many as the processor keeps at hand. */
const CACHED_PIECES = 1 << 13;
const PRELOADED_ROWS = 64;
/** The pieces of the layout. The separator before a column is piece `NULL_TEXT + column`. */
const [OPEN, CLOSE, BETWEEN, NULL_TEXT] = [0, 1, 2, 3];
const [MINUS, ZERO, LETTER_Z] = [0x2d, 0x30, 0x7a];

/** The rows as bytes. A chunk is valid only until the next one is asked for. */
export function* writeRows(
  rows: Rows,
  layout: RowLayout,
  dictionary: Dictionary,
  nulls: NullNumbers = { numberOf: (label) => label },
): Generator<Uint8Array> {
  if (rows.count === 0) return;
  const writer = new RowWriter(layout, rows.arity, dictionary, nulls);
  for (let row = 0; row < rows.count; ) {
    row = writer.fill(rows, row);
    yield writer.take();
  }
}

/** A byte array that grows. */
class Bytes {
  buffer: Buffer = Buffer.allocUnsafeSlow(1024);
  view: DataView = new DataView(this.buffer.buffer);
  length: number = 0;

  append(text: string): void {
    // UTF-8 takes at most three bytes for each UTF-16 unit.
    this.reserve(text.length * 3);
    this.length += this.buffer.write(text, this.length);
  }

  reserve(more: number): void {
    const needed = this.length + more + OVERRUN;
    if (needed <= this.buffer.length) return;
    const larger = Buffer.allocUnsafeSlow(Math.max(needed, this.buffer.length * 2));
    this.buffer.copy(larger, 0, 0, this.length);
    this.buffer = larger;
    this.view = new DataView(larger.buffer);
  }
}

/** Encodes each distinct value once, as a piece, and makes rows by copying pieces. */
class RowWriter {
  private readonly output = new Bytes();
  private readonly pieces = new Bytes();
  /** Piece `n` lies between `starts[n]` and `starts[n + 1]`. */
  private readonly starts: number[] = [0];
  private readonly encoded = new KeyMap();
  private readonly firstValue: number;

  constructor(
    private readonly layout: RowLayout,
    arity: number,
    private readonly dictionary: Dictionary,
    private readonly nulls: NullNumbers,
  ) {
    const { open, separator, close, between = "", nullText = "" } = layout;
    const separators = typeof separator === "string" ? new Array<string>(arity).fill(separator) : separator;
    for (const text of [open, close, between, nullText, ...separators]) this.addPiece(text);
    this.firstValue = this.starts.length - 1;
  }

  /** Writes rows until a chunk is full, and gives the first row that it did not write. */
  fill(rows: Rows, firstRow: number): number {
    const { arity, count, data } = rows;
    const { digits } = this.layout;
    let row = firstRow;
    for (; row < count && this.output.length < CHUNK_BYTES; row++) {
      if (row % PRELOADED_ROWS === 0 && this.encoded.count > CACHED_PIECES) this.preload(rows, row);
      if (row > 0) this.copyPiece(BETWEEN);
      this.copyPiece(OPEN);
      for (let column = 0; column < arity; column++) {
        if (column > 0) this.copyPiece(NULL_TEXT + column);
        const id = data[row * arity + column];
        if (digits?.[column] && id >= FIRST_INTERNED) this.writeWithPlaces(id, digits[column]);
        else this.writeCell(id);
      }
      this.copyPiece(CLOSE);
    }
    return row;
  }

  take(): Uint8Array {
    const chunk = this.output.buffer.subarray(0, this.output.length);
    this.output.length = 0;
    if (this.pieces.length > MAX_ENCODED_BYTES) {
      this.encoded.clear();
      this.starts.length = this.firstValue + 1;
      this.pieces.length = this.starts[this.firstValue];
    }
    return chunk;
  }

  /** Touches the pieces of the next rows, so that the waits for memory overlap instead of adding up. */
  private preload({ arity, count, data }: Rows, firstRow: number): void {
    const { encoded, starts, output } = this;
    const pieces = this.pieces.buffer;
    const end = Math.min(firstRow + PRELOADED_ROWS, count) * arity;
    let read = 0;
    for (let at = firstRow * arity; at < end; at++) {
      if (data[at] >= FIRST_INTERNED) read ^= pieces[starts[this.firstValue + encoded.find(data[at])]];
    }
    // The next row overwrites this. Storing it keeps the reads from being optimised away.
    output.buffer[output.length] = read;
  }

  private writeCell(id: number): void {
    if (id >= FIRST_INTERNED) {
      const piece = this.firstValue + this.encoded.intern(id);
      if (piece === this.starts.length - 1) this.addPiece(this.layout.cell(this.dictionary.decode(id)));
      this.copyPiece(piece);
    } else if (id >= MIN_SMALL) this.writeNumber(id < 0 ? MINUS : 0, Math.abs(id));
    else if (this.layout.nullText === undefined) this.writeNumber(LETTER_Z, this.nulls.numberOf(id - FIRST_NULL));
    else this.copyPiece(NULL_TEXT);
  }

  /** Not as a piece, since another column may have the same value with other places. */
  private writeWithPlaces(id: number, digits: Digits | undefined): void {
    this.output.append(this.layout.cell(withPlaces(this.dictionary.decode(id), digits)));
  }

  private writeNumber(prefix: number, magnitude: number): void {
    const output = this.output;
    output.reserve(MAX_NUMBER_BYTES);
    const buffer = output.buffer;
    if (prefix !== 0) buffer[output.length++] = prefix;
    let at = output.length;
    for (let bound = 10; bound <= magnitude; bound *= 10) at++;
    const first = output.length;
    output.length = at + 1;
    for (let rest = magnitude | 0; at >= first; rest = (rest / 10) | 0) buffer[at--] = ZERO + (rest % 10);
  }

  private copyPiece(piece: number): void {
    const start = this.starts[piece];
    const size = this.starts[piece + 1] - start;
    const output = this.output;
    output.reserve(size);
    const from = this.pieces.view;
    const { view, length } = output;
    for (let at = 0; at < size; at += 4) view.setInt32(length + at, from.getInt32(start + at, true), true);
    output.length += size;
  }

  private addPiece(text: string): void {
    this.pieces.append(text);
    this.starts.push(this.pieces.length);
  }
}
