import { existsSync } from "node:fs";
import type { Command } from "commander";
import type { InspectRequest } from "../../runtime/inspect.js";
import type { JobWorker } from "../../runtime/job-worker.js";
import { usageError } from "../options.js";
import { performJob } from "../perform.js";

const EXAMPLES = `
Examples:
  vadalog inspect boat=boats.csv > sources.vada
  vadalog inspect report.xlsx shop.db
  vadalog inspect postgres://ada@localhost/shop`;

export function addInspectCommand(program: Command, worker: JobWorker): void {
  program
    .command("inspect")
    .description("print a program that reads a file, a workbook or a database")
    .argument("<[pred=]source...>", "a file, a folder, a database's URL or a configured source; - is stdin")
    .option("--config <file>", "read connections from this file (default: vadalog.properties)")
    .option("-q, --quiet", "print no warnings and no progress")
    .addHelpText("after", EXAMPLES)
    .action(async (args: string[], { config, quiet }: { config?: string; quiet?: boolean }) => {
      const sources = args.map(sourceOf);
      const named = sources.flatMap(({ predicate }) => predicate ?? []);
      const twice = named.find((name, at) => named.indexOf(name) < at);
      if (twice)
        throw usageError(`${twice} is named twice`, "for part files, give their folder or a pattern in quotes");
      const request = { sources, workingDirectory: process.cwd(), configFile: config };
      await performJob(worker, "inspect", request, { quiet, readsStdin: sources.some(({ place }) => place === "-") });
    });
}

/** A path may have a `=` too, as in `year=2019`. */
function sourceOf(argument: string): InspectRequest["sources"][number] {
  const [, predicate, place] = /^([\p{L}\p{N}_]+)=(.+)$/su.exec(argument) ?? [];
  if (predicate === undefined || existsSync(argument)) return { place: argument };
  if (/^\p{Ll}/u.test(predicate)) return { place, predicate };
  throw usageError(`${predicate} cannot name a predicate`, "a predicate's name starts with a small letter");
}
