export type Chunk = string | Uint8Array;
export type Chunks = Iterable<Chunk> | AsyncIterable<Chunk>;

/** Node writes no more than this at once. */
const BATCH_BYTES = 1 << 19;
const MAX_BYTES_PER_UTF16_UNIT = 3;

/** Writes chunks in batches, each while the next is being made. A chunk is free for reuse once the next is asked for. */
export async function writeChunks(
  file: { writeFile(bytes: Uint8Array): Promise<void> },
  chunks: Chunks,
): Promise<void> {
  let [batch, spare] = [Buffer.allocUnsafeSlow(BATCH_BYTES), Buffer.allocUnsafeSlow(BATCH_BYTES)];
  let length = 0;
  let writing = Promise.resolve();
  const startWriting = async (): Promise<void> => {
    await writing;
    if (length === 0) return;
    writing = file.writeFile(batch.subarray(0, length));
    // A failure is thrown where the write is next awaited.
    writing.catch(() => {});
    [batch, spare, length] = [spare, batch, 0];
  };

  for await (const chunk of chunks) {
    const mostBytes = typeof chunk === "string" ? chunk.length * MAX_BYTES_PER_UTF16_UNIT : chunk.length;
    if (length + mostBytes > BATCH_BYTES) await startWriting();
    if (mostBytes > BATCH_BYTES) {
      await writing;
      await file.writeFile(typeof chunk === "string" ? Buffer.from(chunk) : chunk);
    } else if (typeof chunk === "string") length += batch.write(chunk, length);
    else {
      batch.set(chunk, length);
      length += chunk.length;
    }
  }
  await startWriting();
  await writing;
}
