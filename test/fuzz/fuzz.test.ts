// FUZZ_MINUTES=30 runs for that long, in place of the usual number of inputs. FUZZ_FROM is the number of the first input,
// and FUZZ_SEEDS a folder with more programs to mutate. Each finding is saved in .cache/fuzz/NUMBER as it is made.
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { ROOT } from "../support/cli.js";
import { folderWith, writeFiles } from "../support/folder.js";
import { DATA_FORMATS } from "./data-seeds.js";
import { inputOf } from "./inputs.js";
import { programSeeds } from "./program-seeds.js";
import { Subject } from "./subject.js";

const { FUZZ_MINUTES, FUZZ_FROM = 1, FUZZ_SEEDS } = process.env;
const USUAL_INPUTS = 400;

test("no mutant causes a crash, a hang or a wrong exit code", FUZZ_MINUTES ? { timeout: 0 } : {}, async () => {
  const seeds = programSeeds(FUZZ_SEEDS);
  const subject = await Subject.builtIn(folderWith());
  onTestFinished(() => subject.close());
  const end = Date.now() + Number(FUZZ_MINUTES) * 60_000;
  const tally: Record<string, number> = {};
  const findings: string[] = [];
  let tried = 0;
  for (; FUZZ_MINUTES ? Date.now() < end : tried < USUAL_INPUTS; tried++) {
    const number = Number(FUZZ_FROM) + tried;
    const input = inputOf(number, seeds);
    const { exitCode, fault } = await subject.try(input);
    const outcome = `${input.kind} ${fault ? "fault" : exitCode === 0 ? "accepted" : "refused"}`;
    tally[outcome] = (tally[outcome] ?? 0) + 1;
    if (!fault) continue;
    findings.push(`input ${number}: ${fault.split("\n")[0]}`);
    const report = `${fault}\n${JSON.stringify({ ...input, files: undefined })}\n`;
    writeFiles(join(ROOT, ".cache/fuzz", String(number)), { ...input.files, "finding.txt": report });
  }
  if (FUZZ_MINUTES) console.log(`${tried} inputs from ${seeds.length} programs`, tally);
  expect(findings).toEqual([]);
  // Mutants that were all refused would test little more than the first check of each reader.
  for (const kind of ["program", ...Object.keys(DATA_FORMATS)]) expect(tally).toHaveProperty([`${kind} accepted`]);
});
