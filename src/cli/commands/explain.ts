import { type Command, Option } from "commander";
import type { ExplanationFormat } from "../../explain/formats/render.js";
import type { JobWorker } from "../../runtime/job-worker.js";
import {
  addInputOptions,
  addLimitOptions,
  addProgramOptions,
  type InputOptions,
  inputsOf,
  type LimitOptions,
  limitsOf,
  type ProgramOptions,
  typedProgram,
  usageError,
  wholeNumber,
} from "../options.js";
import { performJob } from "../perform.js";

interface ExplainOptions extends ProgramOptions, InputOptions, LimitOptions {
  readonly format: ExplanationFormat;
  readonly llm: boolean;
  readonly at?: string;
  readonly levels?: number;
  readonly all?: boolean;
}

const FORMATS: readonly ExplanationFormat[] = ["text", "json", "dot", "html"];

const EXAMPLES = `
The last argument is a fact, a pattern with variables, or #F for a violated constraint or a clash of constants.

Examples:
  vadalog explain main.vada 'control("Ada","Dyno")'
  vadalog explain main.vada 'control("Ada",X)' --format html > why.html
  vadalog explain main.vada '#F'`;

export function addExplainCommand(program: Command, worker: JobWorker): void {
  const command = program
    .command("explain")
    .description("show why a fact holds, or why it does not")
    .usage("[options] [file...] <fact>");
  addInputOptions(addProgramOptions(command))
    .optionsGroup("Output:")
    .addOption(new Option("--format <format>", "how to show it").choices(FORMATS).default("text"))
    .option("--at <time>", "ask whether the fact holds at this time")
    .option("--levels <n>", "look only so many rules deep for why a fact does not hold", wholeNumber(1))
    .option("--all", "show every contribution to a total, and not only the 20 greatest")
    .option("--no-llm", "leave out the report of a configured language model");
  addLimitOptions(command)
    .addHelpText("after", EXAMPLES)
    .action((args: string[], options: ExplainOptions) => explain(args, options, worker));
}

async function explain(args: readonly string[], options: ExplainOptions, worker: JobWorker): Promise<void> {
  const files = args.slice(0, -1);
  const fact = args.at(-1);
  if (fact === undefined || (files.length === 0 && !options.eval)) {
    throw usageError("explain needs a program and then a fact", `write vadalog explain main.vada 'p("a",X)'`);
  }
  const { readsStdin, ...inputs } = inputsOf(files, options);
  const { format, llm, at, levels, all } = options;
  const request = {
    ...typedProgram(files, options),
    ...limitsOf(options),
    ...inputs,
    fact,
    format,
    llm,
    at,
    levels,
    all,
  };
  await performJob(worker, "explain", request, { ...options, readsStdin });
}
