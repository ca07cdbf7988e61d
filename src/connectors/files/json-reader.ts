import { counted } from "../../core/counts.js";
import { ExitCode, failure } from "../../core/diagnostic.js";
import type { Members } from "../../core/json.js";
import { kindOf } from "../../core/value.js";
import { cellText } from "../cells.js";
import type { Cell, ConnectorContext, Location, Sink, SourceColumn } from "../connector.js";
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
  const isArray = await readJsonRows(file, location, sink, context, table.take.bind(table));
  table.end();
  return isArray;
}

/** The same, for a caller that lays the rows out itself. */
export async function readJsonRows(
  file: DataFile,
  location: Location,
  sink: Sink,
  context: ConnectorContext,
  onRow: JsonTable["take"],
): Promise<boolean> {
  const rows = new JsonRows(file, location, sink, onRow);
  for await (const text of textChunks(file, location, context)) rows.write(text);
  rows.end();
  return rows.enclosed;
}

/** Lays the rows of one file out in columns: an array by position, an object by key. */
export class JsonTable {
  private readonly leading: JsonRow[] = [];
  private finder: TableFinder | undefined;
  /** Undefined if the rows are arrays. */
  private columns: KeyedColumns | undefined;
  private readonly nullStrings: readonly Cell[];

  /** In a format that `hasUntypedText`, such as XML, a column of text is judged as one of CSV is. */
  constructor(
    private readonly source: TableSource,
    private readonly format: { readonly hasUntypedText?: boolean } = {},
  ) {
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
    const samples = this.format.hasUntypedText ? rows.map(([row, line]) => this.cellsOf(row, line)) : undefined;
    this.finder = new TableFinder({ ...source, names: this.columns?.names }, (start) => this.open(start, samples));
    for (const [row, line] of rows) this.take(row, line);
  }

  /** `samples` are given if text is untyped. */
  private open({ names }: TableStart, samples?: readonly (readonly Cell[])[]): (row: TableRow) => void {
    const { label, sink } = this.source;
    const columns = names.map((name, at): SourceColumn => {
      return { name, type: samples?.every((cells) => isText(cells[at])) ? "untyped" : "any" };
    });
    const fitted = (cell: Cell, at: number): Cell =>
      columns[at].type === "untyped" && !isText(cell) ? cellText(cell) : cell;
    const receiver = sink.open({ label, columns, hasOneNumberType: true, doubtsText: "inOtherSpellings" });
    return ({ cells, line }) => {
      if (cells.length !== names.length) {
        throw this.rowFailure(
          `this row has ${counted(cells.length, "value")}, and the first has ${names.length}`,
          line,
        );
      }
      receiver.add(samples ? cells.map(fitted) : cells, line);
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

function isText(cell: Cell): cell is string | null {
  return cell === null || typeof cell === "string";
}
