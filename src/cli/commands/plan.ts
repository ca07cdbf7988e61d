import { type Command, Option } from "commander";
import type { JobWorker } from "../../runtime/job-worker.js";
import type { RunRequest } from "../../runtime/request.js";
import { addProgramOptions, collect, modeOption, type ProgramOptions, typedProgram } from "../options.js";
import { performJob } from "../perform.js";

interface PlanOptions extends ProgramOptions, Pick<RunRequest, "mode"> {
  readonly format: "text" | "dot";
  readonly output?: readonly string[];
}

const EXAMPLES = `
Examples:
  vadalog plan main.vada
  vadalog plan main.vada --format dot | dot -Tsvg > predicates.svg`;

export function addPlanCommand(program: Command, worker: JobWorker): void {
  addProgramOptions(program.command("plan").description("print the strata, joins and indexes of a program"))
    .optionsGroup("Output:")
    .option("-o, --output <pred>", "plan for this predicate, in place of every @output (repeatable)", collect)
    .addOption(new Option("--format <format>", "dot draws the predicates").choices(["text", "dot"]).default("text"))
    .addOption(modeOption())
    .addHelpText("after", EXAMPLES)
    .action(async (files: string[], options: PlanOptions) => {
      const { format, mode, output: only } = options;
      const request = { ...typedProgram(files, options), format, mode, only };
      await performJob(worker, "plan", request, { ...options, readsStdin: files.includes("-") });
    });
}
