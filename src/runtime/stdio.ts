import { createReadStream, fstatSync, writeSync } from "node:fs";
import type { Writable } from "node:stream";
import { fileFailure } from "../connectors/file-errors.js";
import type { Chunk } from "../connectors/write-chunks.js";

/** What any pipe takes without making its writer wait. */
const PIPE_BYTES = 4096;
const RETRY_MS = 2;

export function isClosedPipe(cause: unknown): boolean {
  const code = (cause as NodeJS.ErrnoException | undefined)?.code;
  return code === "EPIPE" || code === "ECONNRESET";
}

/**
 * Writes straight to a descriptor, from any thread. Short output is written at once. Long output to a pipe goes through
 * the event loop, because a thread that is blocked in a write cannot be stopped by a limit or by Ctrl-C.
 */
export function descriptorWriter(descriptor: number, name: string): (chunk: Chunk) => Promise<void> {
  let written = 0;
  let pipe: Promise<Writable | undefined> | undefined;
  return async (chunk: Chunk): Promise<void> => {
    const bytes = typeof chunk === "string" ? Buffer.from(chunk) : chunk;
    written += bytes.length;
    try {
      if (written > PIPE_BYTES) pipe ??= openPipe(descriptor);
      const stream = await pipe;
      await (stream ? writeToStream(stream, bytes) : writeFully(descriptor, bytes));
    } catch (cause) {
      throw isClosedPipe(cause) ? cause : fileFailure(cause, "write", name);
    }
  };
}

/** The process's standard input, from any thread. A pipe or a terminal is read through the event loop, as above. */
export async function* readStdin(): AsyncGenerator<Uint8Array> {
  try {
    const [{ Socket }, { isatty, ReadStream }] = await Promise.all([import("node:net"), import("node:tty")]);
    if (isatty(0)) yield* new ReadStream(0);
    else if (isPipe(0)) yield* new Socket({ fd: 0, readable: true, writable: false });
    else yield* createReadStream("", { fd: 0, autoClose: false });
  } catch (cause) {
    throw fileFailure(cause, "read", "standard input");
  }
}

function isPipe(descriptor: number): boolean {
  const stats = fstatSync(descriptor);
  return stats.isFIFO() || stats.isSocket();
}

async function openPipe(descriptor: number): Promise<Writable | undefined> {
  if (!isPipe(descriptor)) return undefined;
  const { Socket } = await import("node:net");
  // A failure reaches the callback of the write.
  return new Socket({ fd: descriptor, readable: false, writable: true }).on("error", () => {});
}

function writeToStream(stream: Writable, bytes: Uint8Array): Promise<void> {
  return new Promise((done, fail) => stream.write(bytes, (cause) => (cause ? fail(cause) : done())));
}

async function writeFully(descriptor: number, bytes: Uint8Array): Promise<void> {
  for (let at = 0; at < bytes.length; ) {
    try {
      at += writeSync(descriptor, bytes, at);
    } catch (cause) {
      if ((cause as NodeJS.ErrnoException).code !== "EAGAIN") throw cause;
      await new Promise((resume) => setTimeout(resume, RETRY_MS));
    }
  }
}
