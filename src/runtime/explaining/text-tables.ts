import type { Endpoint } from "../../analysis/declarations.js";
import type { Configuration, OutputTable } from "../../connectors/index.js";
import { optionOf } from "../../connectors/options.js";
import { type Resolved, resolveEndpoint } from "../../connectors/registry.js";
import type { Value } from "../../core/value.js";
import { Dictionary } from "../../store/dictionary.js";
import { FIRST_INTERNED } from "../../store/ids.js";
import type { Rows } from "../../store/rows.js";
import { TupleTable } from "../../store/tuple-table.js";

/** A table of strings that are made when they are asked for. */
export interface TextTable {
  readonly columnNames: readonly string[];
  readonly count: number;
  cell(row: number, column: number): string;
  /** For a column of JSON objects, the cell with each quote doubled. */
  doublyQuotedJson?(row: number, column: number): string | undefined;
}

/** Each cell has an id of its own, and its text is made while it is written and then forgotten. */
class CellDictionary extends Dictionary {
  readonly rows: Rows;
  private readonly firstCell: number = FIRST_INTERNED + this.size;

  constructor(private readonly table: TextTable) {
    super();
    const { count, columnNames } = table;
    const data = new Int32Array(count * columnNames.length).map((_, cell) => this.firstCell + cell);
    this.rows = { arity: columnNames.length, count, data };
  }

  override decode(id: number): Value {
    const cell = id - this.firstCell;
    return cell < 0 ? super.decode(id) : this.table.cell(Math.floor(cell / this.rows.arity), cell % this.rows.arity);
  }

  readonly doublyQuotedJson = (id: number): string | undefined => {
    const cell = id - this.firstCell;
    return this.table.doublyQuotedJson?.(Math.floor(cell / this.rows.arity), cell % this.rows.arity);
  };
}

export function encodedRows({ columnNames, count, cell }: TextTable, dictionary: Dictionary): Rows {
  const rows = new TupleTable(columnNames.length);
  for (let row = 0; row < count; row++) {
    for (let column = 0; column < rows.arity; column++) rows.key[column] = dictionary.encodeString(cell(row, column));
    rows.append();
  }
  return rows;
}

/** The table as a write. A format that may have a header gets one, unless the annotation says otherwise. */
export function asOutput(
  name: string,
  table: TextTable,
  endpoint: Endpoint,
  configuration: Configuration,
): OutputTable {
  const { kind, location } = resolveEndpoint(endpoint, configuration) as Resolved;
  const takesHeader = kind.options.some((option) => option.name === "useHeaders") && !endpoint.options.has("header");
  const options = new Map([...(takesHeader ? [["useheaders", "true"] as const] : []), ...endpoint.options]);
  const { columnNames } = table;
  const written = {
    name,
    endpoint: { ...endpoint, options },
    columnNames,
    columnTypes: columnNames.map(() => "string" as const),
  };
  // Only a file that is written afresh never compares its cells with others.
  if (kind.family === "file" && (optionOf(location, "saveMode")?.toLowerCase() ?? "overwrite") === "overwrite") {
    const dictionary = new CellDictionary(table);
    return { ...written, rows: dictionary.rows, dictionary, doublyQuotedJson: dictionary.doublyQuotedJson };
  }
  const dictionary = new Dictionary();
  return { ...written, rows: encodedRows(table, dictionary), dictionary };
}
