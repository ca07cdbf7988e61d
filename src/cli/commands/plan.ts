import { type Command, Option } from "commander";
import type { JobWorker } from "../../runtime/job-worker.js";
import type { RunRequest } from "../../runtime/request.js";
import {
  addInputOptions,
  addLimitOptions,
  addProgramOptions,
  collect,
  type InputOptions,
  inputsOf,
  type LimitOptions,
  limitsOf,
  modeOption,
  type ProgramOptions,
  typedProgram,
} from "../options.js";
import { performJob } from "../perform.js";

interface PlanOptions extends ProgramOptions, InputOptions, LimitOptions, Pick<RunRequest, "mode"> {
  readonly format: "text" | "dot";
  readonly physical?: boolean;
  readonly output?: readonly string[];
}

const EXAMPLES = `
Examples:
  vadalog plan main.vada
  vadalog plan main.vada --physical
  vadalog plan main.vada --format dot | dot -Tsvg > predicates.svg`;

export function addPlanCommand(program: Command, worker: JobWorker): void {
  const command = program.command("plan").description("print the strata, joins and indexes of a program");
  addInputOptions(addProgramOptions(command))
    .optionsGroup("Output:")
    .option("-o, --output <pred>", "plan for this predicate, in place of every @output (repeatable)", collect)
    .addOption(new Option("--format <format>", "dot draws the predicates").choices(["text", "dot"]).default("text"))
    .addOption(
      new Option("--physical", "run it without writing, and show the loops that its data led to").conflicts("format"),
    )
    .addOption(modeOption());
  addLimitOptions(command)
    .addHelpText("after", EXAMPLES)
    .action(async (files: string[], options: PlanOptions) => {
      const { format, mode, physical, output: only } = options;
      const { readsStdin, ...inputs } = inputsOf(files, options);
      const request = {
        ...typedProgram(files, options),
        ...limitsOf(options),
        ...inputs,
        format,
        mode,
        physical,
        only,
      };
      await performJob(worker, "plan", request, { ...options, readsStdin });
    });
}
