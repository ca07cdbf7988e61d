import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { asUsageFailure, fileFailure } from "../connectors/file-errors.js";
import type { SourceFile } from "../core/source.js";
import { decodeText } from "../system/encoding.js";

/** A text file that the command line names. If it cannot be read, it is the command line that is wrong. */
export function readNamedFile(path: string, workingDirectory: string): SourceFile {
  try {
    return { path, text: decodeText(readFileSync(resolve(workingDirectory, path)), undefined, path) };
  } catch (cause) {
    throw asUsageFailure(fileFailure(cause, "read", path));
  }
}

export async function readNamedStream(path: string, stream: AsyncIterable<Uint8Array>): Promise<SourceFile> {
  try {
    const chunks: Uint8Array[] = [];
    for await (const chunk of stream) chunks.push(chunk);
    return { path, text: decodeText(Buffer.concat(chunks), undefined, path) };
  } catch (cause) {
    throw asUsageFailure(cause);
  }
}
