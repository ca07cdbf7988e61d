import { resolve } from "node:path";
import { type Command, Option } from "commander";
import { collect, type ProgramOptions } from "../options.js";

const EXAMPLES = `
Examples:
  vadalog lsp                            as the command that an editor starts
  vadalog lsp -I ../common-rules`;

export function addLspCommand(program: Command): void {
  program
    .command("lsp")
    .description("serve an editor over the Language Server Protocol, on stdin and stdout")
    .option("-I, --include <dir>", "also look for modules in this folder (repeatable)", collect)
    .option("--config <file>", "read connections from this file (default: vadalog.properties beside each program)")
    // Editors add these two by themselves.
    .addOption(new Option("--stdio").hideHelp())
    .addOption(new Option("--clientProcessId <id>").hideHelp())
    .addHelpText("after", EXAMPLES)
    .action(async ({ include = [], config }: Pick<ProgramOptions, "include" | "config">) => {
      const { startLanguageServer } = await import("../../lsp/server.js");
      const includeFolders = include.map((folder) => resolve(folder));
      startLanguageServer({ includeFolders, configFile: config && resolve(config) });
    });
}
