import { type Command, Option } from "commander";
import type { JobWorker } from "../../runtime/job-worker.js";
import { addLimitOptions, collect, strictOption, watchOption } from "../options.js";
import type { TestOptions } from "../testing/run-tests.js";

const EXAMPLES = `
Examples:
  vadalog test                           every test below this folder
  vadalog test rules/control.vada --update
  vadalog test rules --reporter junit > report.xml`;

export function addTestCommand(program: Command, worker: JobWorker): void {
  const command = program
    .command("test")
    .description("run each x.vada that has an x.expected beside it, and compare")
    .argument("[path...]", "programs, or folders to search (default: this folder)")
    .option("--update", "write each expected file that differs; a program that is named gets a new one")
    .addOption(new Option("--reporter <name>", "how to report").choices(["text", "junit", "tap"]).default("text"))
    .option("--coverage", "list the rules that derived nothing in any test")
    .addOption(strictOption())
    .addOption(watchOption())
    .option("-I, --include <dir>", "also look for modules in this folder (repeatable)", collect)
    .option("-C, --directory <dir>", "work in this folder")
    .option("--config <file>", "read connections from this file (default: vadalog.properties beside each test)")
    .option("--sandbox", "allow no @implement, no unconfigured connection, no file outside a test's folder")
    .option("-q, --quiet", "list only the tests that fail");
  addLimitOptions(command)
    .addHelpText("after", EXAMPLES)
    .action(async (paths: string[], options: TestOptions) => {
      (await import("../../api/threads.js")).lendWorker(worker);
      await (await import("../testing/run-tests.js")).testCommand(paths, options, async (programs, run) =>
        (await import("../watch.js")).watch(worker, programs, run),
      );
    });
}
