import type { CheckedProgram } from "../../analysis/program.js";
import { cellText } from "../../connectors/cells.js";
import type { Cell, Sink } from "../../connectors/connector.js";
import type { DataFile } from "../../connectors/files/format.js";
import type { LoadContext } from "../../connectors/index.js";
import { judgeStagings } from "../../connectors/reading/load.js";
import type { Staging } from "../../connectors/reading/staging.js";
import { UntypedColumn } from "../../connectors/reading/untyped-column.js";
import { shown } from "../../connectors/wording.js";
import { ExitCode, failure } from "../../core/diagnostic.js";
import type { ScalarType } from "../../core/value.js";
import type { Catalogue, Workspace } from "../chase/workspace.js";
import type { DataSource } from "../cluster.js";
import { refused, refusing } from "../refusals.js";
import { atBinding } from "../spark/faults.js";
import { Layers } from "../sql/layers.js";
import { nested } from "../sql/text.js";
import { castTo, fromSparkType, TYPES, typedColumn } from "./cells.js";
import { readCsv } from "./csv-source.js";
import { jdbcDatabase } from "./jdbc.js";
import { sparkPath } from "./paths.js";
import { readPart, type Samples, type Scan } from "./samples.js";
import { numbered, SourceRows, UNREAD } from "./source-rows.js";

const FETCH_ROWS = "10000";

/** Gives the relations the types that the first rows of their sources suggest. */
export function guessSourceTypes(
  program: CheckedProgram,
  { stagings, scans }: Samples,
  { relations }: Catalogue,
): void {
  judgeStagings(program, stagings, () => {});
  for (const scan of scans) {
    const types = scan.columns.map((column, at) => (column === undefined ? UNREAD.type : TYPES[typeAt(scan, at)]));
    relations.get(scan.staging.predicate.name).widen(types);
  }
}

/** Has executors read every source. The untyped columns are judged as in a local run, from examples of all cells. */
export async function loadSources(
  program: CheckedProgram,
  { stagings, scans }: Samples,
  workspace: Workspace,
  context: LoadContext,
): Promise<void> {
  const read = new Map<Scan, SourceRows>();
  for (const scan of scans) {
    const { table, location } = scan;
    context.progress?.(table.label, 0);
    const reader = table.delimiter === undefined ? readTyped : readCsv;
    const rows = await atBinding("read", table.label, location.span, () => reader(scan, workspace, context));
    await addExamples(scan, rows, context);
    read.set(scan, rows);
  }
  judgeStagings(program, stagings, context.warn);
  for (const staging of stagings) staging.commit();
  for (const [scan, rows] of read) {
    const { table, location, staging } = scan;
    const cells = rows.cells((position) => typeAt(scan, position));
    const relation = workspace.relations.get(staging.predicate.name);
    const count = await atBinding("read", table.label, location.span, () =>
      rows.insertInto(relation, cells, workspace),
    );
    context.progress?.(table.label, count);
  }
}

function untypedAt({ origins }: Staging, position: number): UntypedColumn | undefined {
  return [...(origins[position] ?? [])].find((origin) => origin instanceof UntypedColumn);
}

function typeAt({ staging, table, columns, location }: Scan, position: number): ScalarType {
  const declared = staging.declaredType(position);
  const { type, name } = table.columns[columns[position] as number];
  const own = table.delimiter === undefined ? type : (untypedAt(staging, position)?.type ?? "string");
  if (own === "any" || own === "untyped" || typeof declared !== "string") {
    throw refused(
      `reading column ${name ?? position + 1} of ${table.label}, which has no single scalar type,`,
      location.span,
    );
  }
  return declared === "any" ? own : declared;
}

async function readTyped(scan: Scan, workspace: Workspace, context: LoadContext): Promise<SourceRows> {
  const { columns, table, location } = scan;
  const view = workspace.freshName("source");
  const described = await workspace.cluster.define(view, await dataSourceOf(scan, context));
  const list = [...new Set(columns)].flatMap((column) => (column === undefined ? [] : `c${column}`)).join(", ");
  const { source } = await workspace.store("records", numbered(`SELECT ${list || "TRUE AS c0"} FROM ${view}`), []);
  const layers = new Layers(source);
  const readings = columns.map((column, position) => {
    if (column === undefined) return undefined;
    const { name, type } = described[column];
    const cell = fromSparkType(`c${column}`, type);
    if (cell?.value.type !== TYPES[table.columns[column].type as ScalarType]) {
      throw refused(`reading the ${type} column ${name} of ${table.label}`, location.span);
    }
    const value = refusing(location.span, () => castTo(layers.bind(cell.value), typeAt(scan, position)));
    return typedColumn(cell.isNull, layers.bind(value), `CAST(c${column} AS STRING)`);
  });
  const rows = new SourceRows(source, layers, readings);
  await rows.profile(workspace);
  return rows;
}

async function dataSourceOf({ kind, location, parts }: Scan, context: LoadContext): Promise<DataSource> {
  if (kind.family === "file") {
    return { format: "parquet", paths: parts.map(({ file }) => sparkPath((file as DataFile).path)), options: {} };
  }
  const { options, table } = await jdbcDatabase(location, "read", context);
  const dbtable = location.isQuery ? `${nested(location.inner.replace(/;\s*$/, ""))} AS given` : table;
  return {
    format: "jdbc",
    paths: [],
    options: { ...options, dbtable, fetchsize: FETCH_ROWS, preferTimestampNTZ: "true" },
  };
}

/** Adds to the sample a cell of each kind that the profile found, or throws the error of a bad one. */
async function addExamples(scan: Scan, rows: SourceRows, context: LoadContext): Promise<void> {
  const { table, columns, staging, receiver } = scan;
  if (rows.malformed !== undefined) await reportFault(scan, `the row ${shown(rows.malformed)}`, () => false, context);
  for (const [position, examples] of rows.examples.entries()) {
    const column = columns[position] as number;
    const odd = examples.get("odd");
    const isOdd = (cells: ArrayLike<Cell>): boolean =>
      Array.from(cells).some((cell) => cell !== null && cellText(cell) === odd);
    if (odd !== undefined) await reportFault(scan, `${shown(odd)} in column ${column + 1}`, isOdd, context);
    const known: object = untypedAt(staging, position)?.examples ?? {};
    for (const [label, text] of table.delimiter === undefined ? [] : examples) {
      if (label in known || label === "null" || label === "value") continue;
      // Spark does not know the line.
      receiver.add(
        table.columns.map((_, at) => (at === column ? text : null)),
        0,
      );
    }
  }
}

/** Reads the source locally until that fails, which gives the error its line. Only the `suspect` rows are looked into. */
async function reportFault(
  scan: Scan,
  what: string,
  suspect: (cells: ArrayLike<Cell>) => boolean,
  context: LoadContext,
): Promise<never> {
  const { staging, location, table } = scan;
  const quiet = { ...context, warn: (): void => {} };
  for (const { file } of scan.parts) {
    const sink = staging.sinkFor(location);
    const open: Sink["open"] = (opened) => {
      const receiver = sink.open(opened);
      const add = (cells: ArrayLike<Cell>, line: number): void =>
        suspect(cells) ? receiver.add(cells, line) : undefined;
      return { wanted: receiver.wanted, filters: [], add };
    };
    await readPart(scan, file, { ...sink, open }, quiet, () => false);
  }
  throw failure(ExitCode.data, "unreadable-on-spark", `distributed mode cannot read ${what} of ${table.label}`, {
    span: location.span,
    hint: "it takes UTF-8, numbers without marks between thousands, and dates such as 2025-03-09; --mode streaming takes more",
  });
}
