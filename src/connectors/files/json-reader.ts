import { counted } from "../../core/counts.js";
import { ExitCode, failure, warning } from "../../core/diagnostic.js";
import { kindOf } from "../../core/value.js";
import { columnNamed, missingColumn } from "../column-match.js";
import type { Cell, ConnectorContext, Location, RowReceiver, Sink } from "../connector.js";
import { shown } from "../wording.js";
import type { DataFile } from "./format.js";
import { textChunks } from "./input.js";
import { JsonRows } from "./json-rows.js";
import type { Members } from "./json-values.js";

/** How many rows the columns are gathered from, since an object may leave out a key. */
const LEADING_ROWS = 1000;

/** Reads a file, and says whether its rows are the items of an array. */
export async function readJson(
  file: DataFile,
  location: Location,
  sink: Sink,
  context: ConnectorContext,
): Promise<boolean> {
  const table = new JsonTable(file, location, sink, context);
  const rows = new JsonRows(file, location, sink, table.take.bind(table));
  for await (const text of textChunks(file, location, context)) rows.write(text);
  rows.end();
  table.end();
  return rows.enclosed;
}

/** Lays the rows of one file out in columns: an array by position, an object by key. */
class JsonTable {
  private readonly leading: (readonly [Members, number])[] = [];
  private receiver: RowReceiver | undefined;
  private names: (string | undefined)[] = [];
  private keyed: boolean = false;
  private warned: boolean = false;
  private readonly columnOfKey: Map<string, number> = new Map();
  /** The `@mapping` names that no object has had so far. */
  private readonly unseen: Set<string> = new Set();

  constructor(
    private readonly file: DataFile,
    private readonly location: Location,
    private readonly sink: Sink,
    private readonly context: ConnectorContext,
  ) {}

  take(row: Members, line: number): void {
    if (this.receiver) this.receiver.add(this.cellsOf(row, line), line);
    else if (this.leading.push([row, line]) === LEADING_ROWS) this.start();
  }

  end(): void {
    if (this.leading.length > 0) this.start();
    const names = this.names.filter((name) => !this.unseen.has(name ?? ""));
    for (const name of this.unseen)
      throw missingColumn({ label: this.file.label, names, span: this.location.span }, name);
  }

  private start(): void {
    const rows = this.leading.splice(0);
    const [[first]] = rows;
    this.keyed = first.keys !== undefined;
    this.names = this.keyed ? [...new Set(rows.flatMap(([row]) => row.keys ?? []))] : first.cells.map(() => undefined);
    const { mappedNames, arity = 0 } = this.sink;
    if (rows.length === 1 && this.names.length < arity) this.refuseEnvelope(rows[0]);
    const missing = mappedNames.filter((name) => columnNamed(this.names, name) < 0);
    for (const name of missing.length < mappedNames.length ? missing : []) {
      this.unseen.add(name);
      this.names.push(name);
    }
    const columns = this.names.map((name) => ({ name, type: "any" as const }));
    this.receiver = this.sink.open({ label: this.file.label, columns });
    for (const [row, line] of rows) this.take(row, line);
  }

  /** Services often wrap their rows, as in `{"data":[…]}`. */
  private refuseEnvelope([{ keys, cells }, line]: readonly [Members, number]): void {
    const key = keys?.find((_, at) => cells[at] !== null && kindOf(cells[at]) === "list");
    if (key === undefined || this.sink.mappedNames.some((name) => columnNamed(this.names, name) >= 0)) return;
    const hint = "read that list as one column, and take it apart with collections:explode and struct:get";
    const details = { place: { path: this.file.label, line }, span: this.location.span, hint };
    throw failure(ExitCode.data, "wrapped-rows", `this is one object, with its rows under ${shown(key)}`, details);
  }

  private cellsOf({ keys, cells }: Members, line: number): readonly Cell[] {
    const { names } = this;
    if ((keys !== undefined) !== this.keyed) {
      throw this.rowFailure(`this row is ${keys ? "an" : "no"} object, unlike the first`, line);
    }
    if (!keys) {
      if (cells.length === names.length) return cells;
      throw this.rowFailure(`this row has ${counted(cells.length, "value")}, and the first has ${names.length}`, line);
    }
    const row = new Array<Cell>(names.length).fill(null);
    for (let at = 0; at < keys.length; at++) {
      const inPlace = keys[at] === names[at] && this.unseen.size === 0;
      const column = inPlace ? at : (this.columnOfKey.get(keys[at]) ?? this.findColumn(keys[at], line));
      if (column >= 0) row[column] = cells[at];
    }
    return row;
  }

  private findColumn(key: string, line: number): number {
    const column = columnNamed(this.names, key);
    if (column < 0 && !this.warned && this.sink.mappedNames.length < (this.sink.arity ?? Infinity)) {
      this.warned = true;
      const details = { place: { path: this.file.label, line }, span: this.location.span };
      const hint = "choose the keys with @mapping";
      this.context.warn(
        warning("unread-columns", `the key ${shown(key)} comes too late to be read`, { ...details, hint }),
      );
    }
    this.unseen.delete(this.names[column] ?? "");
    this.columnOfKey.set(key, column);
    return column;
  }

  private rowFailure(message: string, line: number): Error {
    const place = { path: this.file.label, line };
    return failure(ExitCode.data, "uneven-rows", message, { place, span: this.location.span });
  }
}
