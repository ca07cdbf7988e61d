// What an explanation rests on, so that a reader can tell later whether the data and the program are still the same.
import { createHash, type Hash } from "node:crypto";
import { createReadStream, statSync } from "node:fs";
import { resolve } from "node:path";
import { formatFact, formatValue } from "../../core/literal.js";
import { redactSecrets } from "../../core/secrets.js";
import type { Scope } from "../../exec/scope.js";
import type { Evidence } from "../../explain/explanation.js";
import type { Origins } from "../../explain/origins.js";
import { valuesOfRow } from "../../output/row-values.js";
import type { Compiled } from "../compile.js";

const SECRET_NAME = /password|passwd|pwd|secret|token|api_?key/i;

/** Hashes standard input as it passes, since it cannot be read again. */
export class HashedStream implements AsyncIterable<Uint8Array> {
  readonly hash: Hash = createHash("sha256");

  constructor(private readonly chunks: AsyncIterable<Uint8Array>) {}

  async *[Symbol.asyncIterator](): AsyncIterator<Uint8Array> {
    for await (const chunk of this.chunks) {
      this.hash.update(chunk);
      yield chunk;
    }
  }
}

export async function evidenceOf(
  { source, environment }: Compiled,
  { origins, scope }: { readonly origins: Origins; readonly scope: Scope },
  stdin: HashedStream | undefined,
): Promise<Evidence> {
  const hashOfFile = (label: string): Promise<string | undefined> =>
    fileHash(resolve(environment.workingDirectory, label));
  const sources: Evidence["sources"][number][] = [];
  for (const { predicate, label, rows } of origins.sources) {
    const ofBytes = label === "stdin" ? stdin?.hash.digest("hex") : await hashOfFile(label);
    const sha256 = ofBytes ?? textHash(factLines(predicate, origins, scope));
    sources.push({ label, predicate, rows, sha256, isHashOfFacts: ofBytes === undefined });
  }
  const programFiles: Evidence["programFiles"][number][] = [];
  for (const { path, text } of source.files)
    programFiles.push({ label: path, sha256: (await hashOfFile(path)) ?? textHash([text]) });
  const parameters = [...source.parameters].map(([name, value]) => ({
    name,
    value: SECRET_NAME.test(name) ? "(hidden)" : redactSecrets(formatValue(value)),
  }));
  return { sources, programFiles, parameters };
}

/** Undefined for what is no ordinary file, such as a table or a pipe. */
async function fileHash(path: string): Promise<string | undefined> {
  try {
    if (!statSync(path).isFile()) return undefined;
  } catch {
    return undefined;
  }
  const hash = createHash("sha256");
  for await (const chunk of createReadStream(path)) hash.update(chunk);
  return hash.digest("hex");
}

/** Sorted, and with one name for all nulls, since a table gives its rows in any order. */
function factLines(predicate: string, origins: Origins, { relation, dictionary }: Scope): string[] {
  const rows = origins.givenRows(predicate) ?? relation(predicate);
  const line = (row: number): string => `${formatFact(predicate, valuesOfRow(rows, row, dictionary), () => "z")}.\n`;
  return Array.from({ length: rows.count }, (_, row) => line(row)).sort();
}

function textHash(texts: readonly string[]): string {
  const hash = createHash("sha256");
  for (const text of texts) hash.update(text);
  return hash.digest("hex");
}
