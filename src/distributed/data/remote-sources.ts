import type { Kind, Location, Sink } from "../../connectors/connector.js";
import { fileFailure } from "../../connectors/file-errors.js";
import type { DataFile } from "../../connectors/files/format.js";
import { isPartName } from "../../connectors/files/locate.js";
import type { LoadContext } from "../../connectors/index.js";
import { ExitCode, failure } from "../../core/diagnostic.js";
import { redactSecrets } from "../../core/secrets.js";
import { compareStrings } from "../../core/value.js";
import type { FileEntry, FileStore } from "../cluster.js";
import { atBinding } from "../spark/faults.js";
import { asPattern, lastName, literally, sparkPath } from "./paths.js";

// The start of a file behind a URI comes through Spark, and the local connectors read it as they would read stdin.

export interface SourceFile extends DataFile {
  /** For a file that only Spark can open, whose `path` is a URI. */
  readonly remote?: RemoteBytes;
}

interface RemoteBytes {
  readonly size: number;
  readonly read: (offset: number, length: number) => Promise<Uint8Array>;
}

const FIRST_READ_BYTES = 1 << 16;
const MAX_READ_BYTES = 1 << 22;
const PARQUET_MARK = "PAR1";
/** The length of the footer, and the mark. */
const PARQUET_TAIL_BYTES = 8;

/** The files that a URI stands for: one file, those of a folder, or those that match a pattern. */
export function remoteFiles(
  uri: string,
  { extensions = [] }: Kind,
  { span }: Location,
  store: FileStore,
): Promise<SourceFile[]> {
  const label = redactSecrets(uri);
  const unreadable = (reason: string): Error =>
    failure(ExitCode.data, "cannot-read", `cannot read ${label}: ${reason}`, { span });
  const visible = async (pattern: string): Promise<FileEntry[]> =>
    (await store.find(pattern))
      .filter(({ path }) => !/^[._]/.test(lastName(path)))
      .sort((a, b) => compareStrings(a.path, b.path));
  const isPart = ({ path, isFolder }: FileEntry): boolean => !isFolder && isPartName(lastName(path), extensions);

  return atBinding("read", label, span, async () => {
    const hasWildcards = literally(uri) !== asPattern(uri);
    const named = await store.find(literally(uri));
    const matched = named.length === 0 && hasWildcards ? await visible(asPattern(uri)) : named;
    if (matched.length === 0) throw unreadable(hasWildcards ? "no file matches" : "there is no such file");
    const files: FileEntry[][] = [];
    for (const entry of matched) {
      files.push(entry.isFolder ? (await visible(`${literally(entry.path)}/*`)).filter(isPart) : [entry]);
    }
    if (files.flat().length === 0) throw unreadable(`the folder has no ${extensions[0]} files`);
    return files.flat().map((entry) => {
      const own = named.includes(entry) ? label : redactSecrets(entry.path);
      const read: RemoteBytes["read"] = (offset, length) =>
        atBinding("read", own, span, () => store.read(entry.path, offset, length));
      return { path: entry.path, label: own, remote: { size: entry.size, read } };
    });
  });
}

/** What Spark takes for this one file. */
export function sparkSource({ path, remote }: SourceFile): string {
  return literally(remote ? path : sparkPath(path));
}

/** A file and a context with which the local readers get its bytes. */
export function opened(file: SourceFile, context: LoadContext): [DataFile, LoadContext] {
  return file.remote ? asStdin(file, chunksOf(file.remote), context) : [file, context];
}

/** Reads a remote file into a sink. Of a Parquet file it has only the columns, so the sink must stop when it is opened. */
export async function readRemote(
  file: SourceFile,
  location: Location,
  sink: Sink,
  context: LoadContext,
): Promise<void> {
  const isParquet = location.kind === "parquet";
  const format = isParquet
    ? (await import("../../connectors/files/parquet.js")).parquet
    : (await import("../../connectors/files/csv.js")).csv;
  const [stdin, own] = asStdin(file, (isParquet ? footerOf : chunksOf)(file.remote as RemoteBytes), context);
  await format.read(stdin, location, sink, own).catch((cause: unknown) => {
    throw fileFailure(cause, "read", file.label, location.span);
  });
}

function asStdin({ label }: DataFile, stdin: AsyncIterable<Uint8Array>, context: LoadContext): [DataFile, LoadContext] {
  return [
    { path: "-", label },
    { ...context, stdin },
  ];
}

async function* chunksOf({ size, read }: RemoteBytes, start: number = 0): AsyncGenerator<Uint8Array> {
  for (let [at, length] = [start, FIRST_READ_BYTES]; at < size; length = Math.min(2 * length, MAX_READ_BYTES)) {
    yield await read(at, length);
    at += length;
  }
}

/** A Parquet file without its rows. */
async function* footerOf(file: RemoteBytes): AsyncGenerator<Uint8Array> {
  const end = file.size - PARQUET_TAIL_BYTES;
  const tail = Buffer.from(end > 0 ? await file.read(end, PARQUET_TAIL_BYTES) : []);
  const start = tail.toString("latin1", 4) === PARQUET_MARK ? end - tail.readUInt32LE(0) : -1;
  if (start < 0) throw new Error("it is not a whole Parquet file");
  yield Buffer.from(PARQUET_MARK);
  yield* chunksOf(file, start);
}
