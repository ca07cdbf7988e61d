import { counted } from "../../core/counts.js";
import { ExitCode, failure } from "../../core/diagnostic.js";
import type { Members } from "../../core/json.js";
import { kindOf } from "../../core/value.js";
import type { Cell, ConnectorContext, Location, Sink } from "../connector.js";
import { nullStringsOf } from "../options.js";
import { mayHold } from "../reading/column-paths.js";
import { shown } from "../wording.js";
import type { DataFile } from "./format.js";
import { textChunks } from "./input.js";
import { type JsonRow, KeyedColumns } from "./json-keys.js";
import { JsonRows } from "./json-rows.js";
import type { TableRow } from "./table/shape.js";
import { TableFinder, type TableSource, type TableStart } from "./table/table-finder.js";

/** How many rows the columns are gathered from, since an object may leave out a key. */
const LEADING_ROWS = 1000;

/** Reads a file, and says whether its rows are the items of an array. */
export async function readJson(
  file: DataFile,
  location: Location,
  sink: Sink,
  context: ConnectorContext,
): Promise<boolean> {
  const table = new JsonTable({ label: file.label, location, sink, context, isFreeForm: false });
  const rows = new JsonRows(file, location, sink, table.take.bind(table));
  for await (const text of textChunks(file, location, context)) rows.write(text);
  rows.end();
  table.end();
  return rows.enclosed;
}

/** Lays the rows of one file out in columns: an array by position, an object by key. */
class JsonTable {
  private readonly leading: JsonRow[] = [];
  private finder: TableFinder | undefined;
  /** Undefined if the rows are arrays. */
  private columns: KeyedColumns | undefined;
  private readonly nullStrings: readonly Cell[];

  constructor(private readonly source: TableSource) {
    this.nullStrings = nullStringsOf(source.location);
  }

  take(row: Members, line: number): void {
    if (this.finder) this.finder.take(this.cellsOf(row, line), line);
    else if (this.leading.push([row, line]) === LEADING_ROWS) this.start(false);
  }

  end(): void {
    if (this.leading.length > 0) this.start(true);
    this.finder?.end();
    this.columns?.end();
  }

  private start(isWhole: boolean): void {
    const { source } = this;
    const rows = this.leading.splice(0);
    const [[first]] = rows;
    if (first.keys) this.columns = new KeyedColumns(source, rows, isWhole);
    if (rows.length === 1 && first.cells.length < (source.sink.arity ?? 0)) this.refuseEnvelope(rows[0]);
    this.finder = new TableFinder({ ...source, names: this.columns?.names }, this.open.bind(this));
    for (const [row, line] of rows) this.take(row, line);
  }

  private open({ names }: TableStart): (row: TableRow) => void {
    const { label, sink } = this.source;
    const columns = names.map((name) => ({ name, type: "any" as const }));
    const receiver = sink.open({ label, columns, hasOneNumberType: true });
    return ({ cells, line }) => {
      if (cells.length !== names.length) {
        throw this.rowFailure(
          `this row has ${counted(cells.length, "value")}, and the first has ${names.length}`,
          line,
        );
      }
      receiver.add(cells, line);
    };
  }

  /** Services often wrap their rows, as in `{"data":[…]}`. */
  private refuseEnvelope([{ keys = [], cells }, line]: JsonRow): void {
    const { label, location, sink } = this.source;
    const key = keys.find((_, at) => cells[at] !== null && kindOf(cells[at]) === "list");
    if (key === undefined || sink.earlierColumns || sink.mappedNames.some((name) => mayHold(keys, name))) return;
    const hint = `add the option root='${key}'`;
    const details = { place: { path: label, line }, span: location.span, hint };
    throw failure(ExitCode.data, "wrapped-rows", `this is one object, with its rows under ${shown(key)}`, details);
  }

  private cellsOf({ keys, cells }: Members, line: number): readonly Cell[] {
    const { columns, nullStrings } = this;
    if ((keys === undefined) !== (columns === undefined)) {
      throw this.rowFailure(`this row is ${keys ? "an" : "no"} object, unlike the first`, line);
    }
    const values = nullStrings.length === 0 ? cells : cells.map((cell) => (nullStrings.includes(cell) ? null : cell));
    return keys && columns ? columns.cellsOf(keys, values, line) : values;
  }

  private rowFailure(message: string, line: number): Error {
    const { label, location } = this.source;
    return failure(ExitCode.data, "uneven-rows", message, { place: { path: label, line }, span: location.span });
  }
}
