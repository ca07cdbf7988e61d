import type { Command } from "commander";
import { reportDiagnostics } from "../diagnostics.js";
import {
  addLimitOptions,
  addProgramOptions,
  enterDirectory,
  type LimitOptions,
  libraryLimitsOf,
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
  const [library, { readNamedFile }, { RuleBase }, { Shell }] = await Promise.all([
    import("../../index.js"),
    import("../../runtime/read-text.js"),
    import("../repl/rule-base.js"),
    import("../repl/shell.js"),
  ]);
  enterDirectory(options.directory);
  const { param, params, include, config, sandbox, quiet } = options;
  const parameterJson = params === undefined ? undefined : { name: params, text: readNamedFile(params, ".").text };
  // A fault in the file is better found now than at the first statement.
  if (parameterJson) await library.check([], { parameterJson });
  const parameterTexts = Object.fromEntries(param ?? []);
  const settings = { parameterJson, parameterTexts, includeFolders: include, configFile: config, sandbox };
  const compile: Compiler = (sources, signal) => library.compile(sources, { ...settings, signal });
  const limits = libraryLimitsOf(options);
  const rules = new RuleBase(compile, limits, (warnings) => reportDiagnostics(quiet ? [] : warnings));
  const texts = (options.eval ?? []).map((text) => ({ text, name: "<-e>" }));
  process.exitCode = await new Shell(rules).run([...files.map((file) => ({ file })), ...texts]);
}
