import { type Command, Option } from "commander";
import type { DocFormat } from "../sources/document-files.js";

const FORMATS: readonly DocFormat[] = ["markdown", "html", "json"];

const EXAMPLES = `
Examples:
  vadalog doc main.vada > main.md
  vadalog doc rules/ --format html > rules.html`;

export function addDocCommand(program: Command): void {
  program
    .command("doc")
    .description("print the documentation that %% comments give")
    .argument("<path...>", "programs, or folders to search for .vada files; - is stdin")
    .addOption(new Option("--format <format>", "what to print").choices(FORMATS).default("markdown"))
    .addHelpText("after", EXAMPLES)
    .action(async (paths: string[], options: { format: DocFormat }) => {
      await (await import("../sources/document-files.js")).documentFiles(paths, options.format);
    });
}
