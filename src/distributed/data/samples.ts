import type { Binding } from "../../analysis/declarations.js";
import type { CheckedProgram, Predicate } from "../../analysis/program.js";
import { resolveOrFail } from "../../connectors/check.js";
import type { Kind, Location, RowReceiver, Sink, SourceTable } from "../../connectors/connector.js";
import { fileFailure } from "../../connectors/file-errors.js";
import { sourceFiles } from "../../connectors/files/locate.js";
import { uriOf } from "../../connectors/files/uri.js";
import type { Environment, LoadContext } from "../../connectors/index.js";
import { ROW_NUMBER, withImpliedHeader } from "../../connectors/reading/column-choice.js";
import { Staging } from "../../connectors/reading/staging.js";
import { SAMPLE_CELLS } from "../../connectors/reading/untyped-column.js";
import { usageOf } from "../../connectors/reading/usage.js";
import { append } from "../../core/lists.js";
import type { Database } from "../../store/database.js";
import type { FileStore } from "../cluster.js";
import { readRemote, remoteFiles, type SourceFile } from "./remote-sources.js";

// The local connectors read the first rows of each source. So headers, delimiters, mappings and their errors are the
// same as in a local run, and are known before Spark runs a job.

/** A file or table that has rows. */
export interface SampledPart {
  readonly file?: SourceFile;
  /** The line of its first row of data. */
  readonly firstLine: number;
}

/** A table, a query, or files of one binding that have the same columns. */
export interface Scan {
  readonly staging: Staging;
  readonly kind: Kind;
  readonly location: Location;
  readonly table: SourceTable;
  /** The source column of each position, or undefined where no rule looks or the row is numbered. */
  readonly columns: readonly (number | undefined)[];
  /** Takes further rows into the sample. */
  readonly receiver: RowReceiver;
  readonly parts: readonly SampledPart[];
}

export interface Samples {
  readonly stagings: readonly Staging[];
  readonly scans: readonly Scan[];
  /** The remote sources, if there was no Spark to look at them. */
  readonly unseen: readonly { readonly staging: Staging; readonly binding: Binding }[];
}

type Sampled = Omit<Scan, "parts"> & SampledPart;

export function isRemote(binding: Binding, environment: Environment): boolean {
  const { kind, location } = resolveOrFail(binding, "read", environment);
  return kind.family === "file" && uriOf(location) !== undefined;
}

export async function sampleSources(
  program: CheckedProgram,
  sources: ReadonlyMap<Predicate, readonly Binding[]>,
  database: Database,
  context: LoadContext,
  store: FileStore | undefined,
): Promise<Samples> {
  const names = [...sources.keys()].map(({ name }) => name);
  const usage = usageOf(program, new Set(names.filter((name) => !context.whole?.has(name))));
  const stagings: Staging[] = [];
  const scans: Scan[] = [];
  const unseen: Samples["unseen"][number][] = [];
  for (const [predicate, bindings] of sources) {
    const staging = new Staging(predicate, database, context, usage.get(predicate.name));
    stagings.push(staging);
    for (const binding of bindings) {
      if (!store && isRemote(binding, context)) unseen.push({ staging, binding });
      else scans.push(...(await sampleBinding(binding, staging, context, store)));
    }
  }
  return { stagings, scans, unseen };
}

async function sampleBinding(
  binding: Binding,
  staging: Staging,
  context: LoadContext,
  store: FileStore | undefined,
): Promise<Scan[]> {
  const { kind, location: written } = resolveOrFail(binding, "read", context);
  const location = withImpliedHeader(written, staging.predicate);
  const alike = new Map<string, Sampled[]>();
  let room = SAMPLE_CELLS;
  for (const file of kind.family === "file" ? await filesOf(kind, location, context, store) : [undefined]) {
    const sink = staging.sinkFor(location);
    let hasEnough = false;
    const stop = (): never => {
      hasEnough = true;
      throw new Error("the sample is complete");
    };
    const open: Sink["open"] = (table) => {
      const receiver = sink.open(table);
      const { columns: all, parts } = staging.segments[staging.segments.length - 1];
      const columns = all.map((column, position) => (column === ROW_NUMBER ? undefined : parts[position] && column));
      const enter = (firstLine: number): void => {
        const sampled = { staging, kind, location, table, columns, receiver, file, firstLine };
        append(alike, JSON.stringify([table.columns, table.delimiter]), sampled);
      };
      if (showsOnlyColumns(file, location)) {
        enter(1);
        stop();
      }
      let isFirst = true;
      const add: RowReceiver["add"] = (cells, line) => {
        if (isFirst) enter(line);
        isFirst = false;
        receiver.add(cells, line);
        if (--room <= 0) stop();
      };
      return { wanted: receiver.wanted, filters: [], add };
    };
    await readPart({ kind, location }, file, { ...sink, open }, context, () => hasEnough);
  }
  return [...alike.values()].map((parts) => ({ ...parts[0], parts }));
}

/** Of a remote Parquet file, only the footer comes to this process. */
export function showsOnlyColumns(file: SourceFile | undefined, { kind }: Location): boolean {
  return file?.remote !== undefined && kind === "parquet";
}

/** Reads one file of a binding, or its table. A sink stops it by throwing, so a failure is ignored once `isDone`. */
export async function readPart(
  { kind, location }: Pick<Scan, "kind" | "location">,
  file: SourceFile | undefined,
  sink: Sink,
  context: LoadContext,
  isDone: () => boolean,
): Promise<void> {
  const connector = await kind.load();
  const reading = file?.remote
    ? readRemote(file, location, sink, context)
    : connector.read(file ? { ...location, outer: "", inner: file.path } : location, sink, context);
  await reading.catch((cause) => {
    if (!isDone()) throw cause;
  });
}

async function filesOf(
  kind: Kind,
  location: Location,
  context: LoadContext,
  store: FileStore | undefined,
): Promise<SourceFile[]> {
  const uri = uriOf(location);
  if (store && uri !== undefined) return remoteFiles(uri, kind, location, store);
  try {
    return sourceFiles(location, kind.extensions ?? [], context);
  } catch (cause) {
    throw fileFailure(cause, "read", location.inner, location.span);
  }
}
