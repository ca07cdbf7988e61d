import type { Chunk } from "../connectors/write-chunks.js";
import { descriptorWriter, isClosedPipe } from "../runtime/stdio.js";

/** Writes in the order of the calls, also where the caller does not wait. */
function inOrder(write: (chunk: Chunk) => Promise<void>): (chunk: Chunk) => Promise<void> {
  let previous: Promise<unknown> = Promise.resolve();
  return (chunk: Chunk): Promise<void> => {
    const written = previous.then(() => write(chunk));
    previous = written.catch(() => {});
    return written;
  };
}

const stdout = inOrder(descriptorWriter(1, "standard output"));
const stderr = inOrder(descriptorWriter(2, "standard error"));

/** A reader that has gone away is no failure. */
export function writeStdout(text: string): Promise<void> {
  return stdout(text).catch((cause: unknown) => {
    if (!isClosedPipe(cause)) throw cause;
  });
}

/** It never fails, since there would be nowhere to say so. */
export function writeStderr(chunk: Chunk): Promise<void> {
  return stderr(chunk).catch(() => {});
}
