import { type ColumnType, holdsDecimals } from "../../analysis/declarations.js";
import { counted } from "../../core/counts.js";
import { ExitCode, failure, VadalogError } from "../../core/diagnostic.js";
import { isNull, type Value } from "../../core/value.js";
import { Dictionary } from "../../store/dictionary.js";
import { isNullId } from "../../store/ids.js";
import { allocate } from "../../store/memory.js";
import type { Rows } from "../../store/rows.js";
import { TupleTable } from "../../store/tuple-table.js";
import { cellText } from "../cells.js";
import { matchColumns } from "../column-match.js";
import type { Cell, RowReceiver, Sink, SourceTable, Target } from "../connector.js";
import { declaredPart } from "../reading/declared-column.js";
import { encodeText } from "../reading/encode.js";
import { TableScope } from "../reading/table-scope.js";

/** How a target's rows go into a file. */
export interface Layout {
  /** The table that the file already has, if it is kept. */
  readonly table?: SourceTable;
  /** For each column of the file, the position that fills it, or -1 where it gets a null. */
  readonly positions: readonly number[];
  /** The rows to add. */
  readonly rows: Rows;
}

const NULL_KEY = 0;

export function keepsOldRows({ saveMode }: Target): boolean {
  return saveMode === "append" || saveMode === "merge";
}

export function alreadyThere(label: string, { location }: Target): Error {
  return failure(ExitCode.data, "target-exists", `${label} already exists, and saveMode is error`, {
    span: location.span,
    hint: "remove it, or choose saveMode=overwrite, append or merge",
  });
}

export function newLayout(target: Target): Layout {
  return { positions: target.columns.map((_, position) => position), rows: target.rows };
}

/** Reads the file that a target extends, to match its columns and, for `merge`, to leave out the rows that it has. */
export async function existingLayout(target: Target, read: (sink: Sink) => Promise<void>): Promise<Layout> {
  const { columns, location } = target;
  const mapped = columns.map((column) => (column.mapped ? column.name : undefined));
  const present = new PresentRows(target);
  let layout = newLayout(target);
  const open = (table: SourceTable): RowReceiver => {
    const names = table.columns.map((column) => column.name);
    const picked = matchColumns({ label: table.label, names, span: location.span }, mapped);
    if (picked.includes(-1)) {
      const message = `${table.label} has ${counted(names.length, "column")}, too few to add rows of ${columns.length}`;
      throw failure(ExitCode.data, "too-few-columns", message, { span: location.span });
    }
    layout = { ...layout, table, positions: names.map((_, column) => picked.indexOf(column)) };
    if (target.saveMode !== "merge") return { wanted: [], filters: [], add: () => {} };
    const wanted = [...new Set(picked)].sort((a, b) => a - b);
    const slots = picked.map((column) => (table.narrowed ? wanted.indexOf(column) : column));
    const decimals = picked.filter((_, position) => holdsDecimals(columns[position].type));
    return {
      wanted,
      filters: [],
      decimals,
      add: present.reader(table, picked, slots),
    };
  };
  const mappedNames = mapped.filter((name) => name !== undefined);
  await read({
    mappedNames,
    takesDecimals: columns.some(({ type }) => holdsDecimals(type)),
    arity: columns.length,
    freshNull: () => ({ kind: "null", label: 0 }),
    open,
  });
  return target.saveMode === "merge" ? { ...layout, rows: present.missingRows() } : layout;
}

/** The rows of a file, by the text of their values: a file does not tell 1 from "1", nor one null from another. */
class PresentRows {
  private readonly texts: Dictionary = new Dictionary();
  private readonly rows: TupleTable;

  constructor(private readonly target: Target) {
    this.rows = new TupleTable(target.columns.length);
  }

  reader(table: SourceTable, picked: readonly number[], slots: readonly number[]): RowReceiver["add"] {
    const scope = new TableScope(table, this.target.location);
    const casts = this.target.columns.map(({ type }, position) => this.castFor(type, scope, picked[position]));
    return (cells) => {
      for (let position = 0; position < slots.length; position++) {
        const cell = cells[slots[position]];
        this.rows.key[position] = cell === null ? NULL_KEY : this.keyOf(casts[position](cell));
      }
      this.rows.intern();
    };
  }

  missingRows(): Rows {
    const { rows, dictionary } = this.target;
    const { arity } = rows;
    const data = allocate(rows.count * arity);
    let count = 0;
    for (let row = 0; row < rows.count; row++) {
      const ids = rows.data.subarray(row * arity, (row + 1) * arity);
      for (let at = 0; at < arity; at++) {
        this.rows.key[at] = isNullId(ids[at]) ? NULL_KEY : this.keyOf(dictionary.decode(ids[at]));
      }
      if (this.rows.find() < 0) data.set(ids, count++ * arity);
    }
    return { arity, count, data };
  }

  private keyOf(value: Value): number {
    if (isNull(value)) return NULL_KEY;
    return encodeText(this.texts, cellText(value, () => "z1").replace(/\bz\d+(?=[,\]})])/g, "z1"));
  }

  /** Reads a cell as the new rows' type would have it, so that `1,50` meets 1.5. A cell that does not fit stays. */
  private castFor(type: ColumnType, scope: TableScope, column: number): (cell: Exclude<Cell, null>) => Value {
    if (type === "any") return (cell) => cell;
    const { encode } = declaredPart(type, scope, column, this.texts);
    return (cell) => {
      try {
        // A date that waits for the order of day and month has no value yet.
        return this.texts.decode(encode(cell)) ?? cell;
      } catch (cause) {
        if (cause instanceof VadalogError) return cell;
        throw cause;
      }
    };
  }
}
