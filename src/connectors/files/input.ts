import { closeSync, createReadStream, openSync, readSync, statSync } from "node:fs";
import { rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { ExitCode, failure } from "../../core/diagnostic.js";
import { StreamDecoder } from "../../system/encoding.js";
import type { ConnectorContext, Location } from "../connector.js";
import { optionOf } from "../options.js";
import { temporaryPath } from "../replace-file.js";
import type { DataFile } from "./format.js";

/** Small enough that a chunk's text is made and freed in the young generation. */
const CHUNK_BYTES = 1 << 16;
const READ_BYTES = 1 << 18;
/** A compressed file up to this size is inflated in one call, which spares many trips to the thread pool. */
const SMALL_GZIP_BYTES = 1 << 20;
const SMALL_GZIP_OUTPUT = 1 << 24;
const SIGNATURE_BYTES = 8;

const BINARY_SIGNATURES: readonly (readonly [RegExp, string, string])[] = [
  [/^PK\cC\cD/, "a zip archive or an Excel workbook", "bind a workbook as excel, and unpack an archive first"],
  [/^PAR1\cU/, "a Parquet file", "bind it as parquet"],
  [/^SQLite f/, "a SQLite database", "bind it as sqlite"],
  [/^\xd0\xcf\cQ\xe0/, "an old Excel workbook", "save it as .xlsx and bind it as excel"],
];

/** A file that is not on this machine. Its bytes can be read once. */
export interface RemoteFile extends DataFile {
  readonly bytes: AsyncIterable<Uint8Array>;
}

function isRemote(file: DataFile): file is RemoteFile {
  return "bytes" in file;
}

/** The bytes of a file or of stdin, inflated if they are gzipped. */
export async function* byteChunks(file: DataFile, context: ConnectorContext): AsyncGenerator<Uint8Array> {
  const source = rawChunks(file, context);
  try {
    const head = await take(source, SIGNATURE_BYTES);
    if (head[0] === 0x1f && head[1] === 0x8b)
      yield* inflated(Buffer.concat([head, await take(source, SMALL_GZIP_BYTES)]), source);
    else yield* after(head, source);
  } finally {
    await source.return(undefined);
  }
}

export async function* textChunks(
  file: DataFile,
  location: Location,
  context: ConnectorContext,
): AsyncGenerator<string> {
  const decoder = new StreamDecoder(optionOf(location, "encoding"), file.label);
  for await (const bytes of bytesOfText(file, location, context)) {
    for (let at = 0; at < bytes.length; at += CHUNK_BYTES) yield decoder.write(bytes.subarray(at, at + CHUNK_BYTES));
  }
  yield decoder.end();
}

/** The same text as UTF-8, in chunks of whole characters. `reachedLine` is the line on which the next one starts. */
export async function* utf8Chunks(
  file: DataFile,
  location: Location,
  context: ConnectorContext,
  reachedLine: () => number,
): AsyncGenerator<Buffer> {
  const decoder = new StreamDecoder(optionOf(location, "encoding"), file.label);
  for await (const bytes of bytesOfText(file, location, context)) yield decoder.recode(bytes, reachedLine);
  yield decoder.recode(undefined, reachedLine);
}

async function* bytesOfText(file: DataFile, location: Location, context: ConnectorContext): AsyncGenerator<Uint8Array> {
  let first = true;
  for await (const bytes of byteChunks(file, context)) {
    if (first) refuseBinary(bytes, file, location);
    first = false;
    yield bytes;
  }
}

/** For a library that needs a file which it can seek in. Stdin, a pipe or a gzipped file is copied to one first. */
export async function withPlainFile(
  file: DataFile,
  context: ConnectorContext,
  use: (path: string) => Promise<void>,
): Promise<void> {
  if (!isRemote(file) && file.path !== "-" && statSync(file.path).isFile() && !/\.gz$/i.test(file.path))
    return use(file.path);
  const path = temporaryPath(tmpdir(), "vadalog");
  context.temporaryFile?.(path);
  try {
    await writeFile(path, byteChunks(file, context), { flag: "wx", mode: 0o600 });
    await use(path);
  } finally {
    await rm(path, { force: true });
  }
}

async function* rawChunks(file: DataFile, context: ConnectorContext): AsyncGenerator<Uint8Array> {
  if (isRemote(file)) return yield* file.bytes;
  const { path } = file;
  if (path === "-" || path === "/dev/stdin") return yield* context.stdin ?? process.stdin;
  // A read that blocks on a pipe could not be interrupted.
  if (!statSync(path).isFile()) return yield* createReadStream(path);
  const descriptor = openSync(path, "r");
  try {
    for (;;) {
      const buffer = Buffer.allocUnsafe(READ_BYTES);
      const length = readSync(descriptor, buffer);
      if (length === 0) return;
      yield buffer.subarray(0, length);
    }
  } finally {
    closeSync(descriptor);
  }
}

/** The next `length` bytes or more, or all that are left. */
async function take(source: AsyncIterator<Uint8Array>, length: number): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  for (let taken = 0; taken < length; ) {
    const next = await source.next();
    if (next.done) break;
    chunks.push(next.value);
    taken += next.value.length;
  }
  return Buffer.concat(chunks);
}

async function* after(head: Uint8Array, rest: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  yield head;
  yield* rest;
}

async function* inflated(head: Buffer, rest: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const { createGunzip, gunzipSync } = await import("node:zlib");
  if (head.length < SMALL_GZIP_BYTES) {
    try {
      return yield gunzipSync(head, { maxOutputLength: SMALL_GZIP_OUTPUT, chunkSize: CHUNK_BYTES });
    } catch (cause) {
      if ((cause as NodeJS.ErrnoException).code !== "ERR_BUFFER_TOO_LARGE") throw cause;
    }
  }
  const { pipeline } = await import("node:stream");
  // A failure reaches the reader through the last stream.
  yield* pipeline(after(head, rest), createGunzip({ chunkSize: READ_BYTES }), () => {});
}

function refuseBinary(bytes: Uint8Array, file: DataFile, { span, kind }: Location): void {
  const start = Buffer.from(bytes.subarray(0, SIGNATURE_BYTES)).toString("latin1");
  const [, what, hint] = BINARY_SIGNATURES.find(([signature]) => signature.test(start)) ?? [];
  if (what) throw failure(ExitCode.data, "wrong-kind", `${file.label} is ${what}, not ${kind}`, { span, hint });
}
