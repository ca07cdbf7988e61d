import type { Binding } from "../../analysis/declarations.js";
import type { CheckedProgram, Predicate } from "../../analysis/program.js";
import { resolveOrFail } from "../../connectors/check.js";
import type { Kind, Location, RowReceiver, Sink, SourceTable } from "../../connectors/connector.js";
import { fileFailure } from "../../connectors/file-errors.js";
import type { DataFile } from "../../connectors/files/format.js";
import { sourceFiles } from "../../connectors/files/locate.js";
import type { LoadContext } from "../../connectors/index.js";
import { Staging } from "../../connectors/reading/staging.js";
import { SAMPLE_CELLS } from "../../connectors/reading/untyped-column.js";
import { usageOf } from "../../connectors/reading/usage.js";
import { append } from "../../core/lists.js";
import type { Database } from "../../engine/storage/database.js";

// The local connectors read the first rows of each source. So headers, delimiters, mappings and their errors are the
// same as in a local run, and are known before Spark starts.

/** A file or table that has rows. */
export interface SampledPart {
  readonly file?: DataFile;
  /** The line of its first row of data. */
  readonly firstLine: number;
}

/** A table, a query, or files of one binding that have the same columns. */
export interface Scan {
  readonly staging: Staging;
  readonly kind: Kind;
  readonly location: Location;
  readonly table: SourceTable;
  /** The source column of each position, or undefined where no rule looks. */
  readonly columns: readonly (number | undefined)[];
  /** Takes further rows into the sample. */
  readonly receiver: RowReceiver;
  readonly parts: readonly SampledPart[];
}

export interface Samples {
  readonly stagings: readonly Staging[];
  readonly scans: readonly Scan[];
}

type Sampled = Omit<Scan, "parts"> & SampledPart;

export async function sampleSources(
  program: CheckedProgram,
  sources: ReadonlyMap<Predicate, readonly Binding[]>,
  database: Database,
  context: LoadContext,
): Promise<Samples> {
  const names = [...sources.keys()].map(({ name }) => name);
  const usage = usageOf(program, new Set(names.filter((name) => !context.whole?.has(name))));
  const stagings: Staging[] = [];
  const scans: Scan[] = [];
  for (const [predicate, bindings] of sources) {
    const staging = new Staging(predicate, database, context, usage.get(predicate.name));
    stagings.push(staging);
    for (const binding of bindings) scans.push(...(await sampleBinding(binding, staging, context)));
  }
  return { stagings, scans };
}

async function sampleBinding(binding: Binding, staging: Staging, context: LoadContext): Promise<Scan[]> {
  const { kind, location } = resolveOrFail(binding, "read", context);
  const alike = new Map<string, Sampled[]>();
  let room = SAMPLE_CELLS;
  for (const file of kind.family === "file" ? filesOf(kind, location, context) : [undefined]) {
    const sink = staging.sinkFor(location);
    let hasEnough = false;
    const open: Sink["open"] = (table) => {
      const receiver = sink.open(table);
      const { columns: all, parts } = staging.segments[staging.segments.length - 1];
      const columns = all.map((column, position) => parts[position] && column);
      let isFirst = true;
      const add: RowReceiver["add"] = (cells, line) => {
        const sampled = { staging, kind, location, table, columns, receiver, file, firstLine: line };
        if (isFirst) append(alike, JSON.stringify([table.columns, table.delimiter]), sampled);
        isFirst = false;
        receiver.add(cells, line);
        hasEnough = --room <= 0;
        if (hasEnough) throw new Error("the sample is complete");
      };
      return { wanted: receiver.wanted, filters: [], add };
    };
    await readPart({ kind, location }, file, { ...sink, open }, context, () => hasEnough);
  }
  return [...alike.values()].map((parts) => ({ ...parts[0], parts }));
}

/** Reads one file of a binding, or its table. A sink stops it by throwing, so a failure is ignored once `isDone`. */
export async function readPart(
  { kind, location }: Pick<Scan, "kind" | "location">,
  file: DataFile | undefined,
  sink: Sink,
  context: LoadContext,
  isDone: () => boolean,
): Promise<void> {
  const connector = await kind.load();
  await connector.read(file ? { ...location, outer: "", inner: file.path } : location, sink, context).catch((cause) => {
    if (!isDone()) throw cause;
  });
}

function filesOf({ extensions = [] }: Kind, location: Location, context: LoadContext): DataFile[] {
  try {
    return sourceFiles(location, extensions, context);
  } catch (cause) {
    throw fileFailure(cause, "read", location.inner, location.span);
  }
}
