import { createReadStream } from "node:fs";
import { type FileHandle, mkdir, open, rename, rm, rmdir, stat } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { realPath } from "../modules/paths.js";
import type { ConnectorContext, StagedWrite } from "./connector.js";
import { fileFailure } from "./file-errors.js";
import { type Chunk, type Chunks, writeChunks } from "./write-chunks.js";

/** The content of a file: its chunks, or a function that writes it at the path which it is given. */
export type Content = Chunks | ((path: string) => Promise<void>);

export type FileContext = Pick<ConnectorContext, "stdout" | "temporaryFile">;

const FLUSH_BYTES = 1 << 23;
const STDOUT_PATHS = ["-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"];

/** Gives a file new content in one step, so that a failure or a kill leaves the old content whole. */
export async function replaceFile(path: string, content: string | Content, context: FileContext = {}): Promise<void> {
  try {
    const staged = await stageFile(path, typeof content === "string" ? [content] : content, context);
    await staged.commit();
  } catch (cause) {
    throw fileFailure(cause, "write", path);
  }
}

/** Whether the path is stdout, a pipe or a device, which has no old content and cannot be replaced. */
export async function isStream(path: string): Promise<boolean> {
  if (STDOUT_PATHS.includes(path)) return true;
  const found = await stat(path).catch(() => undefined);
  return found !== undefined && !found.isFile() && !found.isDirectory();
}

/** Writes the content beside its place; the commit renames it. Failures are the system's own errors. */
export async function stageFile(path: string, content: Content, context: FileContext): Promise<StagedWrite> {
  if (await isStream(path)) return { commit: () => writeToStream(path, content, context), abort: async () => {} };
  const place = realPath(resolve(path));
  const mode = await modeIfWritable(place);
  const firstNewFolder = await mkdir(dirname(place), { recursive: true });
  const temporary = temporaryPath(dirname(place), basename(place));
  const abort = async (): Promise<void> => {
    await rm(temporary, { force: true }).catch(() => {});
    await removeEmptyFolders(dirname(place), firstNewFolder);
  };
  const orAbort = (step: Promise<void>): Promise<void> =>
    step.catch(async (cause: unknown) => {
      await abort();
      throw cause;
    });
  context.temporaryFile?.(temporary);
  await orAbort(fill(temporary, content, mode));
  return { commit: () => orAbort(rename(temporary, place)), abort };
}

export function temporaryPath(folder: string, name: string): string {
  return join(folder, `.${name.slice(0, 48)}.${process.pid}-${Math.random().toString(36).slice(2, 10)}.tmp`);
}

/** A rename would replace a read-only file without a word, and would fail on a folder only after other commits. */
async function modeIfWritable(path: string): Promise<number | undefined> {
  try {
    return await withFile(await open(path, "r+"), async (file) => (await file.stat()).mode & 0o7777);
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code === "ENOENT") return undefined;
    throw cause;
  }
}

async function fill(path: string, content: Content, mode: number | undefined): Promise<void> {
  await withFile(await open(path, "wx", mode === undefined ? 0o666 : 0o600), async (file) => {
    if (typeof content === "function") await content(path);
    else await writeAndFlush(file, content);
    if (mode !== undefined) await file.chmod(mode);
    await file.sync();
  });
}

/** The disk takes the start of a large file while the rest is being made, which leaves little for the last sync. */
async function writeAndFlush(file: FileHandle, chunks: Chunks): Promise<void> {
  let unflushed = 0;
  let flushing = Promise.resolve();
  const writeFile = async (bytes: Uint8Array): Promise<void> => {
    await file.writeFile(bytes);
    unflushed += bytes.length;
    if (unflushed < FLUSH_BYTES) return;
    unflushed = 0;
    flushing = flushing.then(() => file.datasync());
    // A failure is thrown where it is awaited, below.
    flushing.catch(() => {});
  };
  await writeChunks({ writeFile }, chunks);
  await flushing;
}

async function writeToStream(path: string, content: Content, context: FileContext): Promise<void> {
  const chunks = typeof content === "function" ? throughTemporaryFile(content, context) : content;
  if (STDOUT_PATHS.includes(path)) {
    for await (const chunk of chunks) await (context.stdout ?? writeToOwnStdout)(chunk);
    return;
  }
  await withFile(await open(path, "a"), async (file) => {
    for await (const chunk of chunks) await file.writeFile(chunk);
  });
}

function writeToOwnStdout(chunk: Chunk): Promise<void> {
  return new Promise((done, fail) => process.stdout.write(chunk, (cause) => (cause ? fail(cause) : done())));
}

async function* throughTemporaryFile(
  write: (path: string) => Promise<void>,
  context: FileContext,
): AsyncGenerator<Chunk> {
  const { tmpdir } = await import("node:os");
  const path = temporaryPath(tmpdir(), "vadalog");
  context.temporaryFile?.(path);
  try {
    await fill(path, write, 0o600);
    yield* createReadStream(path);
  } finally {
    await rm(path, { force: true });
  }
}

async function withFile<Result>(file: FileHandle, use: (file: FileHandle) => Promise<Result>): Promise<Result> {
  try {
    return await use(file);
  } finally {
    await file.close();
  }
}

async function removeEmptyFolders(deepest: string, first: string | undefined): Promise<void> {
  if (first === undefined) return;
  for (let folder = deepest; folder.length >= first.length; folder = dirname(folder))
    await rmdir(folder).catch(() => {});
}
