const CHUNK_LENGTH = 1 << 15;

/** The text of `count` rows, in chunks that are short enough to be encoded before a garbage collection moves them. */
export function* rowChunks(count: number, rowText: (row: number) => string): Generator<string> {
  let chunk = "";
  for (let row = 0; row < count; row++) {
    chunk += rowText(row);
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = "";
  }
  if (chunk !== "") yield chunk;
}
