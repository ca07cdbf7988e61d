import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { ExitCode } from "../core/diagnostic.js";
import { printable } from "../output/printable.js";
import { asVadalogError } from "../runtime/faults.js";
import type { JobWorker } from "../runtime/job-worker.js";
import { addCheckCommand } from "./commands/check.js";
import { addDocCommand } from "./commands/doc.js";
import { addExplainCommand } from "./commands/explain.js";
import { addFmtCommand } from "./commands/fmt.js";
import { addInspectCommand } from "./commands/inspect.js";
import { addLspCommand } from "./commands/lsp.js";
import { addPlanCommand } from "./commands/plan.js";
import { addReplCommand } from "./commands/repl.js";
import { addRunCommand } from "./commands/run.js";
import { addServeCommand } from "./commands/serve.js";
import { addTestCommand } from "./commands/test.js";
import { reportDiagnostics } from "./diagnostics.js";
import { usageError } from "./options.js";
import { writeStderr, writeStdout } from "./streams.js";

/** Each adds one command. A command fails by throwing a `VadalogError`, or sets `process.exitCode` itself. */
const COMMANDS: readonly ((program: Command, worker: JobWorker) => void)[] = [
  addRunCommand,
  addInspectCommand,
  addCheckCommand,
  addPlanCommand,
  addExplainCommand,
  addTestCommand,
  addFmtCommand,
  addDocCommand,
  addReplCommand,
  addServeCommand,
  addLspCommand,
];

const EPILOGUE = `
Examples:
  vadalog inspect data.csv               print a program that reads a file
  vadalog run main.vada                  print the facts of each @output
  vadalog check main.vada                find mistakes without reading data
  vadalog run --help                     list the options of a command

Exit codes:
  0 done, 1 wrong program or command line, 2 reasoning failed, 3 limit reached,
  4 source or target failed, 5 unexpected output, 130 interrupted`;

/** Runs one command and sets the exit code. It never throws. */
export async function runCommandLine(args: readonly string[], worker: JobWorker): Promise<void> {
  let printed = "";
  const program = new Command("vadalog")
    .description("Datalog with existential rules, recursive aggregates and database bindings")
    .option("-V, --version", "print the version")
    .helpOption("-h, --help", "print this help")
    .helpCommand("help [command]", "print the help of a command")
    .addHelpText("after", EPILOGUE)
    .showHelpAfterError("  hint: --help lists the commands and options")
    .enablePositionalOptions()
    .exitOverride()
    .configureOutput({
      writeOut: (text) => {
        printed += text;
      },
      writeErr: (text) => void writeStderr(text),
      outputError: (text, write) => write(text.split("\n").map(printable).join("\n")),
    })
    .on("option:version", () => {
      printed = `${createRequire(import.meta.url)("../package.json").version}\n`;
      throw new CommanderError(ExitCode.done, "commander.version", printed);
    });
  for (const addCommand of COMMANDS) addCommand(program, worker);

  try {
    if (/^[^-].*\.(vada|md)$/.test(args[0] ?? ""))
      throw usageError("a command comes before the file", `write vadalog run ${args[0]}`);
    await program.parseAsync(args, { from: "user" }).catch((cause: unknown) => {
      if (!(cause instanceof CommanderError)) throw cause;
      process.exitCode = cause.exitCode === 0 ? ExitCode.done : ExitCode.program;
      return writeStdout(printed);
    });
  } catch (cause) {
    const { exitCode, diagnostics } = asVadalogError(cause);
    const quiet = program.commands.some((command) => command.opts().quiet);
    process.exitCode = exitCode;
    await reportDiagnostics(diagnostics.filter(({ severity }) => !quiet || severity === "error"));
  }
}
