import { kindOf } from "../../../core/value.js";
import type { Cell, Location, QueryArguments, RowReceiver, Sink, SourceColumn } from "../../connector.js";
import { dataFault, labelOf, unreadableCell } from "../faults.js";
import { bareQuery, boundQueries, statementOf } from "../query-text.js";
import { sqliteSettingsOf } from "../settings.js";
import { rawText } from "./codecs.js";
import type { CellDecoder, Dialect, ResultHandler, Session, SqlColumn } from "./dialect.js";

interface Source {
  readonly dialect: Dialect;
  readonly session: Session;
  readonly location: Location;
  readonly sink: Sink;
}

/** Keeps a statement well under every database's limit on parameters. */
const MAX_FILTER_VALUES = 100;
const READING_QUERY = /^[\s(]*(select|with|values|table)\b/i;

/** Asks only for the wanted columns, and only for the rows that pass the filters which the database can apply. */
export async function readTable(source: Source, schema: string): Promise<void> {
  const { dialect, session, location, sink } = source;
  const table = await session.findTable(schema, location.inner);
  if (!table) throw missingTable(location);
  const open = (columns: readonly SqlColumn[]): RowReceiver =>
    sink.open({ label: labelOf(location), columns: columns.map(sourceColumn), narrowed: true });
  const receiver = open(table.columns);
  const wanted = receiver.wanted.map((at) => table.columns[at]);
  const statement = statementOf(dialect, (bind) => {
    const conditions = receiver.filters
      .map(({ column, values }) => ({ column: table.columns[column], values }))
      .filter(({ values }) => values.length > 0 && values.length <= MAX_FILTER_VALUES)
      .filter(({ column, values }) => values.every((value) => dialect.canFilter(column, value)))
      .map(({ column, values }) => `t.${dialect.quote(column.name)} IN (${values.map(bind).join(", ")})`);
    const list = wanted.map((column) => `t.${dialect.quote(column.name)}`).join(", ") || "1";
    return `SELECT ${list} FROM ${table.name} AS t${conditions.length > 0 ? ` WHERE ${conditions.join(" AND ")}` : ""}`;
  });
  if (session.unload && receiver.byIds && wanted.length > 0 && statement.values.length === 0) {
    return session.unload(statement.text, wanted.length, receiver.byIds, cellDecoder(source, receiver, wanted));
  }
  await session.select([statement], (selected) => {
    // Only its rows tell whether a TINYINT(1) holds booleans or integers.
    const isRetyped = wanted.some(({ codec }, at) => codec.type !== selected[at].codec.type);
    const taker = isRetyped
      ? open(table.columns.map((column) => selected[wanted.indexOf(column)] ?? column))
      : receiver;
    const positions = taker.wanted.map((column) => receiver.wanted.indexOf(column));
    return rowDeliverer(source, taker, positions)(selected);
  });
}

export async function readQuery(source: Source, demands?: readonly QueryArguments[]): Promise<void> {
  const { dialect, session, location, sink } = source;
  if (!READING_QUERY.test(bareQuery(location.inner, dialect))) {
    const hint = "write a query that starts with SELECT, WITH or VALUES";
    throw dataFault(location, "not-a-query", "@qbind only reads, and this is not a query", hint);
  }
  let deliver: ResultHandler | undefined;
  await session.select(boundQueries(location, dialect, demands), (columns) => {
    if (!deliver) {
      // A column that repeats a parameter has that parameter's type, which may then differ from run to run.
      const varies = demands !== undefined && hasMixedKinds(demands);
      const described = columns.map(sourceColumn).map((column) => (varies ? ofAnyType(column) : column));
      const receiver = sink.open({ label: labelOf(location), columns: described, narrowed: true });
      deliver = rowDeliverer(source, receiver, receiver.wanted);
    }
    return deliver(columns);
  });
}

export function missingTable(location: Location): Error {
  const container = ["sqlite", "duckdb"].includes(location.kind) ? sqliteSettingsOf(location).file : location.outer;
  const where = container === "" ? "" : ` in ${container}`;
  return dataFault(location, "missing-table", `the ${labelOf(location)} does not exist${where}`);
}

function sourceColumn({ name, codec }: SqlColumn): SourceColumn {
  return { name, type: codec.type };
}

function ofAnyType(column: SourceColumn): SourceColumn {
  return column.type === "untyped" ? column : { ...column, type: "any" };
}

function hasMixedKinds(demands: readonly QueryArguments[]): boolean {
  return [...demands[0]].some(([position, first]) =>
    demands.some((demand) => kindOf(demand.get(position) ?? first) !== kindOf(first)),
  );
}

/** Decodes the cells at `positions` of each row for the receiver. Rows are numbered across results. */
function rowDeliverer(source: Source, receiver: RowReceiver, positions: readonly number[]): ResultHandler {
  const cells: Cell[] = positions.map(() => null);
  let count = 0;
  return (columns) => {
    const wanted = positions.map((position) => columns[position]);
    const decode = cellDecoder(source, receiver, wanted);
    return (row) => {
      count++;
      for (let at = 0; at < positions.length; at++) cells[at] = decode(row[positions[at]], at, count);
      receiver.add(cells, count);
    };
  };
}

function cellDecoder({ location, sink }: Source, receiver: RowReceiver, wanted: readonly SqlColumn[]): CellDecoder {
  const codecs = wanted.map(
    ({ codec }, at) => (receiver.decimals?.includes(receiver.wanted[at]) && codec.exact) || codec,
  );
  return (raw, index, row) => {
    const codec = codecs[index];
    if (raw === null) return null;
    const cell = codec.decode(raw, sink.freshNull);
    // SQLite's own CSV import leaves empty text in columns of any type.
    if (cell !== undefined || raw === "") return cell ?? null;
    throw unreadableCell(location, row, wanted[index].name, rawText(raw), `which is not ${codec.expected}`);
  };
}
