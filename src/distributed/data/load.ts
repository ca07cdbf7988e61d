import { type Binding, unsized } from "../../analysis/declarations.js";
import type { CheckedProgram } from "../../analysis/program.js";
import { cellText } from "../../connectors/cells.js";
import type { Cell, Sink } from "../../connectors/connector.js";
import type { LoadContext } from "../../connectors/index.js";
import { judgeStagings } from "../../connectors/reading/load.js";
import { type Origin, originOfType, originOfValue } from "../../connectors/reading/origins.js";
import type { Staging } from "../../connectors/reading/staging.js";
import { UntypedColumn } from "../../connectors/reading/untyped-column.js";
import { shown } from "../../connectors/wording.js";
import { ExitCode, failure } from "../../core/diagnostic.js";
import { DOUBLE, INTEGER, NULL, type Type, typeOfScalar } from "../../core/types.js";
import type { ScalarType } from "../../core/value.js";
import type { DataSource } from "../cluster.js";
import type { SparkDatabase, SparkSchema } from "../evaluation/database.js";
import { refused, refusing } from "../refusals.js";
import { atBinding } from "../spark/faults.js";
import { Layers } from "../sql/layers.js";
import { integerLiteral, nested } from "../sql/text.js";
import type { SqlValue } from "../sql/values.js";
import { type ColumnReading, castTo, type DeclaredScalar, fromSparkType, typedColumn } from "./cells.js";
import { readCsv } from "./csv-source.js";
import { jdbcDatabase } from "./jdbc.js";
import { type SourceFile, sparkSource } from "./remote-sources.js";
import { readPart, type Samples, type Scan, showsOnlyColumns } from "./samples.js";
import { numbered, SourceRows, UNREAD } from "./source-rows.js";

const FETCH_ROWS = "10000";
/** Spark's id of a row has 33 bits for its place in a partition, and above them the partition. */
const ROW_ID_BITS = 53n;

/** A table or Parquet files as Spark sees them, and how each position is read. */
interface TypedView {
  readonly view: string;
  readonly read: (layers: Layers) => (ColumnReading | undefined)[];
}

/** Gives the relations the types that the first rows of their sources suggest. It throws refusals. */
export function guessSourceTypes(
  program: CheckedProgram,
  { stagings, scans, unseen }: Samples,
  { relations }: SparkSchema,
): void {
  judgeStagings(program, stagings, () => {});
  for (const scan of scans) {
    const types = scan.columns.map((column, at) => (column === undefined ? UNREAD.type : sampledType(scan, at)));
    relations.get(scan.staging.predicate.name).widen(types);
  }
  for (const { staging, binding } of unseen) {
    const { name, arity } = staging.predicate;
    if (arity === undefined) continue;
    relations.get(name).widen(Array.from({ length: arity }, (_, at) => declaredType(staging, at, binding)));
  }
}

function sampledType(scan: Scan, position: number): Type {
  const { table, columns, location } = scan;
  const type = unsized(typeAt(scan, position));
  if (table.delimiter !== undefined) return typeOfScalar(type);
  const stored = typeOfScalar(table.columns[columns[position] as number].type as ScalarType);
  // Only Spark can tell whether a column that is read as doubles holds decimals.
  if (type !== "decimal") refusing(location.span, () => castTo({ sql: "cell", type: stored }, type));
  return typeOfScalar(type);
}

/** Nulls stand in for a column of no declared type: no rule is refused for their sake. */
function declaredType(staging: Staging, position: number, { span }: Binding): Type {
  const declared = staging.declaredType(position);
  if (typeof declared !== "string") throw refused(`reading a list or set from column ${position + 1}`, span);
  return declared === "any" ? NULL : typeOfScalar(unsized(declared));
}

/** Has Spark describe the sources that have a schema, and refuses a column that it would read in another type. */
export async function defineTypedSources(
  { scans }: Samples,
  spark: SparkDatabase,
  context: LoadContext,
): Promise<Map<Scan, TypedView>> {
  const views = new Map<Scan, TypedView>();
  for (const scan of scans.filter(({ table }) => table.delimiter === undefined)) {
    const { table, location } = scan;
    views.set(scan, await atBinding("read", table.label, location.span, () => defineTyped(scan, spark, context)));
  }
  return views;
}

/** Has executors read every source. The untyped columns are judged as in a local run, from examples of all cells. */
export async function loadSources(
  program: CheckedProgram,
  { stagings, scans }: Samples,
  views: ReadonlyMap<Scan, TypedView>,
  spark: SparkDatabase,
  context: LoadContext,
): Promise<void> {
  const read = new Map<Scan, SourceRows>();
  for (const scan of scans) {
    const { table, location } = scan;
    context.progress?.(table.label, 0);
    const view = views.get(scan);
    const rows = await atBinding("read", table.label, location.span, () =>
      view ? readTyped(scan, view, spark) : readCsv(scan, spark, context),
    );
    await addExamples(scan, rows, context);
    read.set(scan, rows);
  }
  judgeStagings(program, stagings, context.warn);
  for (const staging of stagings) staging.commit();
  for (const [scan, rows] of read) {
    const { table, location, staging } = scan;
    const cells = rows.cells((position) => unsized(typeAt(scan, position)));
    const countsRows = staging.predicate.namesFromSource && staging.segments[0].parts.at(-1) !== undefined;
    if (countsRows) cells[cells.length - 1] = rowIdentity(scans.indexOf(scan));
    const relation = spark.relations.get(staging.predicate.name);
    const count = await atBinding("read", table.label, location.span, () => rows.insertInto(relation, cells, spark));
    context.progress?.(table.label, count);
  }
}

/** Tells the rows of all scans apart, in place of their numbers, which Spark does not know. */
function rowIdentity(scan: number): SqlValue {
  return { sql: `(id + ${integerLiteral(BigInt(scan) << ROW_ID_BITS)})`, type: INTEGER };
}

function untypedAt({ origins }: Staging, position: number): UntypedColumn | undefined {
  return [...(origins[position] ?? [])].find((origin) => origin instanceof UntypedColumn);
}

function typeAt({ staging, table, columns, location }: Scan, position: number): DeclaredScalar {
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

async function defineTyped(scan: Scan, spark: SparkDatabase, context: LoadContext): Promise<TypedView> {
  const { columns, table, location } = scan;
  const view = spark.freshName("source");
  const described = await spark.cluster.define(view, await dataSourceOf(scan, context));
  const cells = columns.map((column, position) => {
    if (column === undefined) return undefined;
    const { name, type } = described[column];
    const isExact = unsized(typeAt(scan, position)) === "decimal";
    const cell = fromSparkType(`c${column}`, type, isExact);
    if (isExact && cell && cell.value.type !== DOUBLE) return cell;
    if (!isExact && cell?.value.type === typeOfScalar(table.columns[column].type as ScalarType)) return cell;
    throw refused(`reading the ${type} column ${name} of ${table.label}`, location.span);
  });
  const read: TypedView["read"] = (layers) =>
    cells.map((cell, position) => {
      if (!cell) return undefined;
      const value = layers.bind(castTo(layers.bind(cell.value), typeAt(scan, position)));
      return typedColumn(cell.isNull, value, `CAST(c${columns[position]} AS STRING)`);
    });
  return { view, read };
}

async function readTyped({ columns }: Scan, { view, read }: TypedView, spark: SparkDatabase): Promise<SourceRows> {
  const list = [...new Set(columns)].flatMap((column) => (column === undefined ? [] : `c${column}`)).join(", ");
  const { source } = await spark.store("records", numbered(`SELECT ${list || "TRUE AS c0"} FROM ${view}`), []);
  const layers = new Layers(source);
  const rows = new SourceRows(source, layers, read(layers));
  await rows.profile(spark);
  return rows;
}

async function dataSourceOf({ kind, location, parts }: Scan, context: LoadContext): Promise<DataSource> {
  if (kind.family === "file") {
    return { format: "parquet", paths: parts.map(({ file }) => sparkSource(file as SourceFile)), options: {} };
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
    const value = examples.get("value");
    if (value !== undefined && showsOnlyColumns(scan.parts[0].file, scan.location)) addOrigin(scan, position, value);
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

/** For a column that had no rows in the sample. Untyped columns are judged by what rules match them against. */
function addOrigin(scan: Scan, position: number, example: string): void {
  if (scan.staging.declaredType(position) !== "any") return;
  const type = typeAt(scan, position);
  scan.staging.origins[position].add(
    type === "string" ? (originOfValue(example) as Origin) : originOfType(unsized(type)),
  );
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
  for (const { file } of scan.parts.filter((part) => !showsOnlyColumns(part.file, location))) {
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
