import type { Command } from "commander";

const EXAMPLES = `
Examples:
  vadalog fmt main.vada rules/
  vadalog fmt --check .                  exit with 5 if a file would change
  vadalog fmt - < main.vada              print the result`;

export function addFmtCommand(program: Command): void {
  program
    .command("fmt")
    .description("format programs in place, keeping their comments")
    .argument("<path...>", "programs, or folders to search for .vada files; - is stdin")
    .option("--check", "change nothing, and list the files that would change")
    .addHelpText("after", EXAMPLES)
    .action(async (paths: string[], options: { check?: boolean }) => {
      await (await import("../sources/format-files.js")).formatFiles(paths, options.check === true);
    });
}
