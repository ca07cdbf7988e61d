// The cells of a sheet, packed. All are needed before the first is passed on: merges are listed after the cells, and
// a column is text only if its last cell is.

export const CellKind = {
  /** A shared string, by its index. */
  shared: 0,
  /** Text of the cell's own, by its index in `texts`. */
  text: 1,
  /** A value as its text in `texts`: a date, a boolean, or an integer that no double holds. */
  spelt: 2,
  number: 3,
  /** A formula with no saved result. */
  unsaved: 4,
} as const;

export type CellKind = (typeof CellKind)[keyof typeof CellKind];

/** Lines count from 1, and columns from 0. */
export interface CellPlace {
  readonly line: number;
  readonly column: number;
}

export interface Merge {
  readonly from: CellPlace;
  readonly to: CellPlace;
}

const BLOCK_BITS = 16;
const IN_BLOCK = (1 << BLOCK_BITS) - 1;
const KIND_BITS = 3;

export class Grid {
  /** For each row that has cells: its line, and the number of its first cell. */
  readonly lines: number[] = [];
  private readonly starts: number[] = [];
  readonly texts: string[] = [];
  readonly merges: Merge[] = [];
  /** The first formula, if every one has the result 0. */
  zeroFormula: CellPlace | undefined;
  /** Blocks, so that growing copies nothing. A tag is a cell's column and kind. */
  private readonly tags: Int32Array[] = [];
  private readonly values: Float64Array[] = [];
  private count: number = 0;

  add(line: number, column: number, kind: CellKind, value: number): void {
    const cell = this.count++;
    if (line !== this.lines[this.lines.length - 1]) {
      this.lines.push(line);
      this.starts.push(cell);
    }
    if ((cell & IN_BLOCK) === 0) {
      this.tags.push(new Int32Array(IN_BLOCK + 1));
      this.values.push(new Float64Array(IN_BLOCK + 1));
    }
    this.tags[cell >> BLOCK_BITS][cell & IN_BLOCK] = (column << KIND_BITS) | kind;
    this.values[cell >> BLOCK_BITS][cell & IN_BLOCK] = value;
  }

  /** The cells of a row are those from its start up to the next row's. */
  startOf(row: number): number {
    return row < this.starts.length ? this.starts[row] : this.count;
  }

  columnOf(cell: number): number {
    return this.tags[cell >> BLOCK_BITS][cell & IN_BLOCK] >> KIND_BITS;
  }

  kindOf(cell: number): CellKind {
    return (this.tags[cell >> BLOCK_BITS][cell & IN_BLOCK] & ((1 << KIND_BITS) - 1)) as CellKind;
  }

  numberOf(cell: number): number {
    return this.values[cell >> BLOCK_BITS][cell & IN_BLOCK];
  }
}

/** `B3`. */
export function cellName({ line, column }: CellPlace): string {
  let letters = "";
  for (let rest = column + 1; rest > 0; rest = Math.floor((rest - 1) / 26)) {
    letters = String.fromCharCode(65 + ((rest - 1) % 26)) + letters;
  }
  return letters + line;
}
