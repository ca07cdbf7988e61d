import type { Command } from "commander";
import { reportDiagnostics } from "../diagnostics.js";
import {
  addLimitOptions,
  addProgramOptions,
  enterDirectory,
  type LimitOptions,
  type ProgramOptions,
  usageError,
} from "../options.js";
import type { Compiler } from "../repl/rule-base.js";

const EXAMPLES = `
Examples:
  vadalog repl rules.vada
  echo '?- control("a",X).' | vadalog repl rules.vada`;

export function addReplCommand(program: Command): void {
  const command = program.command("repl").description("add and retract facts and rules, and ask about them");
  addLimitOptions(addProgramOptions(command)).addHelpText("after", EXAMPLES).action(repl);
}

async function repl(files: readonly string[], options: ProgramOptions & LimitOptions): Promise<void> {
  if (files.includes("-")) throw usageError("the REPL reads stdin itself", "leave out the -");
  const [{ compileWithValues }, { parametersOf }, { RuleBase }, { Shell }] = await Promise.all([
    import("../../api/compile.js"),
    import("../../runtime/typed-program.js"),
    import("../repl/rule-base.js"),
    import("../repl/shell.js"),
  ]);
  enterDirectory(options.directory);
  const { param, params, include, config, sandbox, quiet, threads, timeout, maxFacts, maxMemory } = options;
  const workingDirectory = process.cwd();
  const parameters = await parametersOf({ assignments: new Map(param), parameterFile: params, workingDirectory });
  const compile: Compiler = (sources, signal) =>
    compileWithValues(sources, { includeFolders: include, configFile: config, sandbox, signal }, parameters);
  const limits = { threads, maxFacts, timeoutSeconds: timeout, maxMemoryMb: maxMemory };
  const rules = new RuleBase(compile, limits, (warnings) => reportDiagnostics(quiet ? [] : warnings));
  const texts = (options.eval ?? []).map((text) => ({ text, name: "<-e>" }));
  process.exitCode = await new Shell(rules).run([...files.map((file) => ({ file })), ...texts]);
}
