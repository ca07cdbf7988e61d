import { Random } from "../oracle/random.js";
import { DATA_FORMATS } from "./data-seeds.js";
import { mutate } from "./mutations.js";
import { CONNECTION, type ProgramSeed } from "./program-seeds.js";
import { type Input, MAIN } from "./trial.js";

const SHARE_OF_PROGRAMS = 0.6;

/** The input with this number. It is the same in every run that has the same seeds. */
export function inputOf(number: number, seeds: readonly ProgramSeed[]): Input {
  const random = new Random(number);
  for (;;) {
    const input = random.chance(SHARE_OF_PROGRAMS) ? programInput(seeds, random) : dataInput(random);
    if (!Object.values(input.files).some((content) => CONNECTION.test(Buffer.from(content).toString()))) return input;
  }
}

function programInput(seeds: readonly ProgramSeed[], random: Random): Input {
  const [seed, donor] = [random.pick(seeds), random.pick(seeds)];
  const atoms = seed.text.match(/(?<![@\w:])[a-z]\w*\([^()\n]*\)(?= *(?::-|\.))/g) ?? [];
  const fact = random.pick([...atoms, "#F"]);
  return {
    kind: "program",
    files: { ...donor.files, ...seed.files, [MAIN]: mutate(seed.text, donor.text, random) },
    commands: ["check", "fmt", "plan", "run", "explain"],
    fact: random.chance(0.2) ? Buffer.from(mutate(fact, fact, random)).toString() : fact,
    variant: random.below(60),
  };
}

function dataInput(random: Random): Input {
  const [kind, { file, texts, programs, command, exitCodes }] = random.pick(Object.entries(DATA_FORMATS));
  const files = { [MAIN]: random.pick(programs), [file]: mutate(random.pick(texts), random.pick(texts), random) };
  return { kind, files, commands: [command], exitCodes, variant: random.below(60) };
}
