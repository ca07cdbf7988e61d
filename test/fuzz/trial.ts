import { type Diagnostic, hasErrors, VadalogError } from "../../src/core/diagnostic.js";
import { formatDiagnostics, PLAIN } from "../../src/output/diagnostics.js";
import { FILE_ENDINGS, type FormatName } from "../../src/output/format-names.js";
import type { Host } from "../../src/runtime/host.js";
import { JOBS } from "../../src/runtime/jobs.js";
import { readNamedFile } from "../../src/runtime/read-text.js";
import { formatProgram } from "../../src/syntax/format.js";

export const MAIN = "main.vada";

export type Command = "check" | "fmt" | "plan" | "run" | "expect" | "explain";

export interface Input {
  /** `program`, or the name of a data format. */
  readonly kind: string;
  readonly files: Readonly<Record<string, string | Uint8Array>>;
  readonly commands: readonly Command[];
  /** Narrows the exit codes that the commands may have. */
  readonly exitCodes?: readonly number[];
  /** What `explain` asks about. */
  readonly fact?: string;
  /** Picks the formats of the output. */
  readonly variant: number;
}

export interface Verdict {
  /** Of the last command that was tried. */
  readonly exitCode?: number;
  readonly fault?: string;
}

const EXIT_CODES: Readonly<Record<Command, readonly number[]>> = {
  check: [0, 1],
  fmt: [0, 1],
  plan: [0, 1],
  run: [0, 1, 2, 3, 4],
  expect: [0, 1, 5],
  explain: [0, 1, 2, 3, 4],
};

/** Words of JavaScript's own errors, in a message that was passed off as the user's fault. */
const LEAK =
  /is not (a function|iterable|defined)\b|Cannot (read|destructure|convert|mix)|\[object \w+\]|\n\s+at .*:\d+:\d+/;
const LIMITS = { sandbox: true, threads: 1, maxFacts: 3000, maxMemoryBytes: 2 ** 29 };

/** Takes the input, whose files are in the folder, through its commands. */
export async function trial(input: Input, folder: string, onCommand: (command: Command) => void): Promise<Verdict> {
  const exitCodes = new Map<Command, number>();
  for (const command of input.commands) {
    // These would only fail as `check` did.
    if (exitCodes.get("check") && command !== "fmt") break;
    onCommand(command);
    try {
      const { exitCode, diagnostics } = await outcomeOf(command, input, folder);
      const messages = formatDiagnostics(diagnostics, PLAIN);
      const shown = `${command} exits with ${exitCode}: ${diagnostics.findLast(isError)?.code}\n${messages}`;
      if (!(input.exitCodes ?? EXIT_CODES[command]).includes(exitCode)) return { fault: shown };
      if (hasErrors(diagnostics) !== (exitCode !== 0)) return { fault: `a message and an exit code differ: ${shown}` };
      if (LEAK.test(messages)) return { fault: `an internal message shows: ${shown}` };
      if (command === "fmt" && exitCode !== 0 && exitCodes.get("check") === 0) return { fault: `only ${shown}` };
      exitCodes.set(command, exitCode);
    } catch (cause) {
      return { fault: `${command} throws ${(cause as Error).stack ?? cause}` };
    }
  }
  return { exitCode: exitCodes.get("run") ?? [...exitCodes.values()][0] };
}

const isError = ({ severity }: Diagnostic) => severity === "error";

async function outcomeOf(command: Command, input: Input, folder: string) {
  const diagnostics: Diagnostic[] = [];
  try {
    await perform(command, input, folder, { stdout: () => {}, warn: (warning) => diagnostics.push(warning) });
    return { exitCode: 0, diagnostics };
  } catch (cause) {
    if (!(cause instanceof VadalogError)) throw cause;
    return { exitCode: cause.exitCode, diagnostics: diagnostics.concat(cause.diagnostics) };
  }
}

async function perform(command: Command, { fact = "", variant }: Input, folder: string, host: Host): Promise<unknown> {
  const request = { files: [MAIN], texts: [], assignments: new Map(), workingDirectory: folder, ...LIMITS };
  const oneOf = <Format>(...formats: Format[]) => formats[variant % formats.length];
  switch (command) {
    case "check":
      return refuseErrors(await JOBS.check(request, host));
    case "fmt":
      return formatTwice(folder);
    case "plan":
      return JOBS.plan({ ...request, format: oneOf("text", "dot") }, host);
    case "run":
      return JOBS.run({ ...request, format: oneOf(...(Object.keys(FILE_ENDINGS) as FormatName[])) }, host);
    case "expect":
      return JOBS.run({ ...request, expectFile: "main.expected" }, host);
    case "explain":
      return JOBS.explain({ ...request, fact, llm: false, format: oneOf("text", "json", "dot", "html", "text") }, host);
  }
}

function refuseErrors({ diagnostics }: { diagnostics: readonly Diagnostic[] }): void {
  if (hasErrors(diagnostics)) throw new VadalogError(1, diagnostics);
}

async function formatTwice(folder: string): Promise<void> {
  const file = readNamedFile(MAIN, folder);
  const once = await formatProgram(file);
  refuseErrors(once);
  const twice = await formatProgram({ path: MAIN, text: once.text });
  if (hasErrors(twice.diagnostics)) throw new Error("the formatted program has an error");
  if (twice.text !== once.text) throw new Error("formatting again changes the program");
}
