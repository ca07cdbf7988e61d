import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { ExitCode, failure } from "../../core/diagnostic.js";
import { decodeText } from "../../system/encoding.js";
import { asUsageFailure, fileFailure } from "../file-errors.js";

/** Plain data, so that it crosses threads. */
export interface Configuration {
  /** The settings under each prefix, a kind or a named source, with their names in lower case. `kind` names the kind. */
  readonly sources: ReadonlyMap<string, ReadonlyMap<string, string>>;
  /** Every key as written, such as `spark.sql.shuffle.partitions`. */
  readonly properties: ReadonlyMap<string, string>;
  /** For a key in lower case, an environment variable that its value needs and that is not set. It expands to nothing. */
  readonly unsetVariables: ReadonlyMap<string, string>;
}

const DEFAULT_FILE = "vadalog.properties";
const ENTRY = /^([^\s=:]+)\s*[=:]\s*(.*)$/;
const VARIABLE = /\$\{([A-Za-z_]\w*)(?::-([^}]*))?\}/g;

/** Reads `file`, or else the working directory's vadalog.properties if there is one. */
export function loadConfiguration(workingDirectory: string, file?: string): Configuration {
  const name = file ?? DEFAULT_FILE;
  const path = resolve(workingDirectory, name);
  if (file === undefined && !existsSync(path)) return parseConfiguration("", name);
  try {
    return parseConfiguration(decodeText(readFileSync(path), undefined, name), name);
  } catch (cause) {
    throw asUsageFailure(fileFailure(cause, "read", name));
  }
}

function parseConfiguration(text: string, path: string): Configuration {
  const sources = new Map<string, Map<string, string>>();
  const properties = new Map<string, string>();
  const unsetVariables = new Map<string, string>();
  for (const [key, written] of entries(text, path)) {
    unsetVariables.delete(key.toLowerCase());
    const value = written.replace(VARIABLE, (_match, variable: string, fallback?: string) => {
      const found = fallback === undefined ? process.env[variable] : process.env[variable] || fallback;
      if (found === undefined) unsetVariables.set(key.toLowerCase(), variable);
      return found ?? "";
    });
    properties.set(key, value);
    const dot = key.indexOf(".");
    if (dot < 0) continue;
    const prefix = key.slice(0, dot);
    sources.set(prefix, (sources.get(prefix) ?? new Map()).set(key.slice(dot + 1).toLowerCase(), value));
  }
  return { sources, properties, unsetVariables };
}

function* entries(text: string, path: string): Generator<readonly [string, string]> {
  const lines = text.split(/\r\n?|\n/).map((line) => line.trim());
  for (let at = 0; at < lines.length; at++) {
    if (lines[at] === "" || /^[#!]/.test(lines[at])) continue;
    const place = { path, line: at + 1 };
    let logical = "";
    while (continues(lines[at]) && at + 1 < lines.length) logical += lines[at++].slice(0, -1);
    const entry = ENTRY.exec(logical + lines[at]);
    // The line may hold a password, so the message does not quote it.
    if (!entry) {
      const hint = "write a setting as postgres.host=localhost, and start a comment with #";
      throw failure(ExitCode.program, "bad-configuration", "this line is not a key=value setting", { place, hint });
    }
    yield [entry[1], unescaped(entry[2])];
  }
}

/** Whether the line ends in an odd number of backslashes. */
function continues(line: string): boolean {
  let count = 0;
  while (line[line.length - 1 - count] === "\\") count++;
  return count % 2 === 1;
}

/** Undoes the escapes that Java's tools write. Any other backslash stays, as in `C:\data\new.db`. */
function unescaped(value: string): string {
  return value.replace(/\\(?:([\\:=#! ])|u([\da-fA-F]{4}))/g, (_match, character?: string, code?: string) => {
    return character ?? String.fromCharCode(Number.parseInt(code ?? "", 16));
  });
}
