import { Pieces } from "../../exec/threads/pieces.js";
import { NONE } from "../../store/ids.js";
import { BLOCK_ROWS, endOfRows, RowBlock, type RowLayout, viewOf } from "./row-blocks.js";

/** A cell's code, start and end. The code is a small integer, `~n` for the helper's number `n`, or `NONE`. */
export const CELL_WORDS: number = 3;

/** The fields of a slot's header. The owner sets `END` to the number of bytes, and the helper sets them all. */
export const END: number = 0;
export const ROWS: number = 1;
export const HELPER: number = 2;
export const NUMBERS: number = 3;
export const HEADER_WORDS: number = 4;

/** Room in shared memory for a chunk that starts with a row, and for what a helper makes of it. */
export interface Slot {
  readonly header: Int32Array;
  readonly bytes: Uint8Array;
  readonly cells: Int32Array;
}

export interface NumberingWork {
  readonly layout: RowLayout;
  readonly slots: readonly Slot[];
  readonly states: Int32Array;
}

export interface NumberedRows {
  readonly helper: number;
  /** How many numbers this helper has given out. */
  readonly numbers: number;
  readonly rows: number;
  readonly cells: Int32Array;
}

/** A helper's part in loading. It has no dictionary, so it gives equal cells of a column one number of its own. */
export function numberCells({ layout, slots, states }: NumberingWork, helper: number): void {
  const numbering = new Numbering(layout);
  new Pieces(states).serve((piece) => {
    numbering.fill(slots[piece]);
    slots[piece].header[HELPER] = helper;
  });
}

class Numbering {
  private readonly block: RowBlock;
  private numbers: number = 0;

  constructor(layout: RowLayout) {
    this.block = new RowBlock(layout);
    this.block.takesIntegers.fill(1);
  }

  fill({ header, bytes: shared, cells }: Slot): void {
    const { block } = this;
    const bytes = Buffer.from(shared.buffer, 0, header[END]);
    const view = viewOf(bytes);
    const end = endOfRows(bytes);
    const rowWords = block.caches.length * CELL_WORDS;
    let at = 0;
    let rows = 0;
    while ((rows + BLOCK_ROWS) * rowWords <= cells.length) {
      at = block.fill(bytes, view, at, end);
      for (let row = 0; row < block.rows; row++) this.write(view, row, cells, rows++ * rowWords);
      if (block.rows < BLOCK_ROWS) break;
    }
    header[END] = at;
    header[ROWS] = rows;
    header[NUMBERS] = this.numbers;
  }

  private write(view: DataView, row: number, cells: Int32Array, first: number): void {
    const { block } = this;
    const { caches, integers, hashes } = block;
    for (let index = 0, cell = row, at = first; index < caches.length; index++, cell += BLOCK_ROWS, at += CELL_WORDS) {
      const start = block.startOf(row, index);
      const end = block.endOf(row, index);
      let code = integers[cell];
      if (code === NONE) code = caches[index].find(view, start, end, hashes[cell]);
      if (code === NONE && caches[index].remember(view, start, end, hashes[cell], ~this.numbers))
        code = ~this.numbers++;
      cells[at] = code;
      cells[at + 1] = start;
      cells[at + 2] = end;
    }
  }
}
