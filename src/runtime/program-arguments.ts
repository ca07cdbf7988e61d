import type { Value } from "../core/value.js";
import type { ProgramEntry } from "../modules/resolve.js";
import type { CompileRequest } from "./compile.js";
import type { Host } from "./host.js";
import { readNamedFile, readNamedStream } from "./read-text.js";
import { readStdin } from "./stdio.js";

/** A program as a command line gives it, with nothing read or parsed yet. */
export interface ProgramArguments extends Omit<CompileRequest, "entries" | "parameters"> {
  /** `-` is stdin. */
  readonly files: readonly string[];
  readonly texts: readonly string[];
  readonly parameterFile?: string;
}

/** The same request with its program's entries and parameters. */
export async function withProgram<Request extends ProgramArguments>(
  request: Request,
  host: Host,
): Promise<Request & CompileRequest> {
  const entries: ProgramEntry[] = [];
  for (const path of new Set(request.files)) {
    entries.push(path === "-" ? await readNamedStream("<stdin>", host.stdin ?? readStdin()) : { path });
  }
  for (const [at, text] of request.texts.entries()) entries.push({ path: at === 0 ? "<-e>" : `<-e ${at + 1}>`, text });
  return { ...request, entries, parameters: await parametersOf(request) };
}

async function parametersOf({
  parameterFile,
  workingDirectory,
}: ProgramArguments): Promise<Map<string, Value> | undefined> {
  if (parameterFile === undefined) return undefined;
  return (await import("./parameter-file.js")).parseParameterFile(readNamedFile(parameterFile, workingDirectory));
}
