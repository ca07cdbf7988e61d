import type { Value } from "../core/value.js";
import type { ProgramEntry } from "../modules/resolve.js";
import { parseValue } from "../syntax/parse.js";
import type { CompileRequest } from "./compile.js";
import type { Host } from "./host.js";
import { readNamedFile, readNamedStream } from "./read-text.js";
import { readStdin } from "./stdio.js";

/** A program as a command line gives it, with nothing read or parsed yet. */
export interface ProgramArguments extends Omit<CompileRequest, "entries" | "parameters"> {
  /** `-` is stdin. */
  readonly files: readonly string[];
  readonly texts: readonly string[];
  /** Parameters and their values as text. They come before those of `parameterFile`. */
  readonly assignments: ReadonlyMap<string, string>;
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

async function parametersOf(
  request: Pick<ProgramArguments, "assignments" | "parameterFile" | "workingDirectory">,
): Promise<Map<string, Value>> {
  const { assignments, parameterFile, workingDirectory } = request;
  const parameters =
    parameterFile === undefined
      ? new Map<string, Value>()
      : (await import("./parameter-file.js")).parseParameterFile(readNamedFile(parameterFile, workingDirectory));
  return assigned(parameters, assignments);
}

/** A program some of whose parameters are still text. */
export type AssignedRequest = CompileRequest & Pick<ProgramArguments, "assignments">;

export function withAssignments<Request extends AssignedRequest>(request: Request): Request {
  return { ...request, parameters: assigned(new Map(request.parameters), request.assignments) };
}

function assigned(parameters: Map<string, Value>, assignments: ProgramArguments["assignments"]): Map<string, Value> {
  for (const [name, text] of assignments) parameters.set(name, parseValue(text) ?? text);
  return parameters;
}
