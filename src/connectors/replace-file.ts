import { constants, createReadStream, type Stats } from "node:fs";
import { copyFile, type FileHandle, mkdir, open, rename, rm, rmdir, stat, writeFile } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { realPath } from "../system/paths.js";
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
  const { temporary, hasOldOwner, abort } = await draft(place, content, await statIfWritable(place), context);
  const commit = (): Promise<void> =>
    hasOldOwner ? orAbort(rename(temporary, place), abort) : copyInto(place, temporary).finally(abort);
  return { commit, abort };
}

/** Stages a copy of a file, with its owner and mode. A link at the copy's place is replaced, and not followed. */
export async function stageCopy(original: string, place: string, context: FileContext): Promise<StagedWrite> {
  const copy = (path: string): Promise<void> => copyFile(original, path, constants.COPYFILE_FICLONE);
  const { temporary, abort } = await draft(place, copy, await stat(original), context);
  return { commit: () => orAbort(rename(temporary, place), abort), abort };
}

interface Draft extends Pick<StagedWrite, "abort"> {
  readonly temporary: string;
  /** False if this user may not give it the owner and group of the file that it follows. */
  readonly hasOldOwner: boolean;
}

async function draft(place: string, content: Content, old: Stats | undefined, context: FileContext): Promise<Draft> {
  const firstNewFolder = await mkdir(dirname(place), { recursive: true });
  const temporary = temporaryPath(dirname(place), basename(place));
  const abort = async (): Promise<void> => {
    await rm(temporary, { force: true }).catch(() => {});
    await removeEmptyFolders(dirname(place), firstNewFolder);
  };
  context.temporaryFile?.(temporary);
  const write = async (file: FileHandle): Promise<boolean> => {
    await (typeof content === "function" ? content(temporary) : writeAndFlush(file, content));
    const hasOldOwner = old === undefined || (await takeOwnerAndMode(file, old));
    await file.sync();
    return hasOldOwner;
  };
  const written = open(temporary, "wx", old ? 0o600 : 0o666).then((file) => withFile(file, write));
  return { temporary, hasOldOwner: await orAbort(written, abort), abort };
}

function orAbort<Result>(step: Promise<Result>, abort: StagedWrite["abort"]): Promise<Result> {
  return step.catch(async (cause: unknown) => {
    await abort();
    throw cause;
  });
}

export function temporaryPath(folder: string, name: string): string {
  return join(folder, `${hiddenPrefix(name)}${process.pid}-${randomWord()}.tmp`);
}

/** How the names of a file's hidden companions start. It is short, since a name has at most 255 bytes. */
export function hiddenPrefix(name: string): string {
  return `.${[...name].slice(0, 40).join("")}.`;
}

export function randomWord(): string {
  return Math.random().toString(36).slice(2, 10);
}

/** A rename would replace a read-only file without a word, and would fail on a folder only after other commits. */
async function statIfWritable(path: string): Promise<Stats | undefined> {
  try {
    return await withFile(await open(path, "r+"), (file) => file.stat());
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code === "ENOENT") return undefined;
    throw cause;
  }
}

/** False if the owner cannot be given. The file then stays private, since the mode was meant for another group. */
async function takeOwnerAndMode(file: FileHandle, { uid, gid, mode }: Stats): Promise<boolean> {
  const own = await file.stat();
  try {
    if (own.uid !== uid || own.gid !== gid) await file.chown(uid, gid);
  } catch {
    await file.chmod(0o600);
    return false;
  }
  // After the owner, whose change clears the set-id bits.
  await file.chmod(mode & 0o7777);
  return true;
}

/**
 * Writes into the file itself, which is the only way to keep another user's ownership. What lies past its old end comes
 * first, so a full disk shows before any old byte is touched.
 */
async function copyInto(place: string, source: string): Promise<void> {
  const { size } = await stat(source);
  await withFile(await open(place, "r+"), async (file) => {
    const oldSize = (await file.stat()).size;
    const copy = async (start: number, end: number): Promise<void> => {
      let position = start;
      for await (const bytes of start < end ? createReadStream(source, { start, end: end - 1 }) : []) {
        for (const first = position; position < first + bytes.length; ) {
          position += (await file.write(bytes, position - first, undefined, position)).bytesWritten;
        }
      }
    };
    await orAbort(copy(oldSize, size), () => file.truncate(oldSize).catch(() => {}));
    await copy(0, Math.min(oldSize, size));
    await file.truncate(size);
    await file.sync();
  });
}

/** The disk takes the start of a large file while the rest is being made, which leaves little for the last sync. */
async function writeAndFlush(file: FileHandle, chunks: Chunks): Promise<void> {
  let unflushed = 0;
  let flushing = Promise.resolve();
  const write = async (bytes: Uint8Array): Promise<void> => {
    await file.writeFile(bytes);
    unflushed += bytes.length;
    if (unflushed < FLUSH_BYTES) return;
    unflushed = 0;
    flushing = flushing.then(() => file.datasync());
    // A failure is thrown where it is awaited, below.
    flushing.catch(() => {});
  };
  await writeChunks({ writeFile: write }, chunks);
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
    await writeFile(path, "", { flag: "wx", mode: 0o600 });
    await write(path);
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

export async function removeEmptyFolders(deepest: string, first: string | undefined): Promise<void> {
  if (first === undefined) return;
  for (let folder = deepest; folder.length >= first.length; folder = dirname(folder))
    await rmdir(folder).catch(() => {});
}
