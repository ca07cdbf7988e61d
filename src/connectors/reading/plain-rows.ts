import { NONE } from "../../store/ids.js";
import { EMPTY, grown } from "../../store/memory.js";
import type { Cell, IdReceiver } from "../connector.js";
import { hashOfCell } from "./cell-cache.js";
import { CELL_WORDS, type NumberedRows } from "./cell-numbering.js";
import { BLOCK_ROWS, endOfRows, naturalAt, QUOTE, RowBlock, type RowLayout, viewOf } from "./row-blocks.js";

/** In a larger cache, finding a number or a date takes longer than parsing it again. */
const MAX_PARSED_CELLS = 1 << 13;

export interface RowSyntax extends Pick<RowLayout, "delimiter" | "quotes" | "commentByte"> {
  /** The texts of missing values, which may be numbers such as 9999. */
  readonly nullStrings?: readonly string[];
}

/** Makes a cell of the wanted column `index` from its field, which is given without its quotes. */
export type CellMaker = (field: string, quoted: boolean, index: number) => Cell;

/**
 * Reads the rows that a `RowBlock` can split, and leaves every other to the caller. Most of the time in loading goes
 * into making and looking up strings, and here only a cell that is new to its column becomes one.
 */
export class PlainRows {
  /** The line of the next row. */
  line: number = 0;
  readonly layout: RowLayout;
  private readonly block: RowBlock;
  private readonly integersAreValues: boolean;
  private readonly ids: Int32Array;
  /** For each helper, the ids of the cells that it has numbered, XOR `NONE`: 0 while a number is unknown. */
  private readonly numbered: Int32Array[] = [];

  static suits({ delimiter }: RowSyntax): boolean {
    return /^[\t!-~]$/.test(delimiter);
  }

  constructor(
    { delimiter, quotes, commentByte, nullStrings = [] }: RowSyntax,
    width: number,
    wanted: readonly number[],
    private readonly receiver: IdReceiver,
    private readonly makeCell: CellMaker,
  ) {
    this.layout = { delimiter, quotes, commentByte, width, wanted };
    this.block = new RowBlock(this.layout);
    this.integersAreValues = !nullStrings.some((text) => /^\d+$/.test(text));
    this.ids = new Int32Array(wanted.length);
  }

  /** Reads from `start`, where a row begins, and gives the offset of the first row that it leaves. */
  read(bytes: Buffer, start: number): number {
    const { block } = this;
    const end = endOfRows(bytes);
    const view = viewOf(bytes);
    let at = start;
    do {
      at = block.fill(bytes, view, at, end);
      for (let row = 0; row < block.rows; row++) this.take(bytes, view, row);
    } while (block.rows === BLOCK_ROWS);
    return at;
  }

  /** Takes rows of `bytes` that a helper has split. Values get their ids in the same order as in `read`. */
  readNumbered(bytes: Buffer, { helper, numbers, rows, cells }: NumberedRows): void {
    const view = viewOf(bytes);
    this.numbered[helper] ??= EMPTY;
    if (this.numbered[helper].length < numbers) this.numbered[helper] = grown(this.numbered[helper], numbers);
    const known = this.numbered[helper];
    for (let row = 0; row < rows; row++) this.takeNumbered(bytes, view, cells, row, known);
  }

  private take(bytes: Buffer, view: DataView, row: number): void {
    const { block, ids } = this;
    for (let index = 0, cell = row; index < ids.length; index++, cell += BLOCK_ROWS) {
      let id = block.integers[cell];
      if (id === NONE) {
        const start = block.startOf(row, index);
        const end = block.endOf(row, index);
        id =
          block.skipsCache[index] === 1
            ? this.parse(bytes, view, index, start, end)
            : this.lookUp(bytes, view, index, start, end, block.hashes[cell]);
      }
      ids[index] = id;
    }
    this.receiver.addIds(ids, this.line++);
  }

  private takeNumbered(bytes: Buffer, view: DataView, cells: Int32Array, row: number, known: Int32Array): void {
    const { block, ids } = this;
    for (let index = 0, at = row * ids.length * CELL_WORDS; index < ids.length; index++, at += CELL_WORDS) {
      const code = cells[at];
      const isNumber = code < 0 && code !== NONE;
      let id = isNumber ? known[~code] ^ NONE : block.takesIntegers[index] === 1 ? code : NONE;
      if (id === NONE && block.skipsCache[index] === 1) {
        id = this.receiver.encodeBytes(index, bytes, cells[at + 1], cells[at + 2]);
        if (isNumber) known[~code] = id ^ NONE;
      }
      if (id === NONE) {
        const hash = hashOfCell(view, cells[at + 1], cells[at + 2]);
        id = block.caches[index].find(view, cells[at + 1], cells[at + 2], hash);
        const wasCached = id !== NONE;
        if (!wasCached) id = this.encode(bytes, view, index, cells[at + 1], cells[at + 2], hash);
        if (isNumber && (wasCached || this.receiver.repeatable)) known[~code] = id ^ NONE;
      }
      ids[index] = id;
    }
    this.receiver.addIds(ids, this.line++);
  }

  private parse(bytes: Buffer, view: DataView, index: number, start: number, end: number): number {
    const id = this.receiver.encodeBytes(index, bytes, start, end);
    return id === NONE ? this.lookUp(bytes, view, index, start, end, hashOfCell(view, start, end)) : id;
  }

  private lookUp(bytes: Buffer, view: DataView, index: number, start: number, end: number, hash: number): number {
    const id = this.block.caches[index].find(view, start, end, hash);
    return id === NONE ? this.encode(bytes, view, index, start, end, hash) : id;
  }

  private encode(bytes: Buffer, view: DataView, index: number, start: number, end: number, hash: number): number {
    let id = this.receiver.encodeBytes(index, bytes, start, end);
    const isParsed = id !== NONE;
    if (!isParsed) {
      const quoted = this.layout.quotes && bytes[start] === QUOTE;
      const field = quoted
        ? bytes.toString("utf8", start + 1, end - 1).replaceAll('""', '"')
        : bytes.toString("utf8", start, end);
      id = this.receiver.encode(index, this.makeCell(field, quoted, index), this.line);
      if (!this.receiver.repeatable) return id;
    }
    const cache = this.block.caches[index];
    cache.remember(view, start, end, hash, id);
    if (isParsed && cache.count >= MAX_PARSED_CELLS) this.block.skipsCache[index] = 1;
    if (this.integersAreValues && id === naturalAt(bytes, start, end)) this.block.takesIntegers[index] = 1;
    return id;
  }
}
