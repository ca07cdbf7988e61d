// The process that tries the inputs, one after another. It reports each command that it starts, and then the verdict.
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import "../support/platform.js";
import { type Input, trial } from "./trial.js";

const folder = process.argv[2];

process.on("message", async (input: Input) => {
  rmSync(folder, { recursive: true, force: true });
  for (const [name, content] of Object.entries(input.files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  process.send?.(await trial(input, folder, (command) => process.send?.(command)));
});
