import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { checkFacts } from "../answers.js";
import { vadalogCommand } from "../measure.js";
import { generatedWorkloads, workloadsIn } from "../workload-folders.js";

const TURNS = 15;

/** A null stays in the facts of all its descendants here, so the join is not local and the whole program gets rounds. */
const FAR_JOIN = `
  above(X,B) :- boss0(X,B).
  chain(X,B,Next) :- above(X,B).
  above(X,Next) :- chain(X,_,Next).
  answer(0,X,Y) :- peer0(X,Y), boss0(X,B), above(B,_).`;

/** Checks the workload's answers once, and gives a measurement of one run that must print the same. */
async function measurementOf({ open }, { command }, ...args) {
  const { folder, expected } = await open();
  const [executable, ...rest] = vadalogCommand("run", "-C", folder, "main.vada", ...args);
  const stdout = execFileSync(executable, rest);
  const problem = checkFacts(stdout, expected);
  if (problem) throw new Error(`${folder}: ${problem}`);
  return () => command([executable, ...rest], { stdout: String(stdout), repeats: 1 });
}

/** The workload closure is not generated, so the variable WORKLOADS must name a folder that has it. */
export async function run(tools) {
  const warded = generatedWorkloads(tools.scale).find(({ name }) => name === "warded-rules");
  const local = await measurementOf(warded, tools);
  const far = await measurementOf(warded, tools, "-e", FAR_JOIN);
  const withRounds = {
    what: "warded-rules with a join that is not local, against without",
    value: await tools.inTurns(3, far, local),
  };
  const what = "warded-rules against closure";
  const folder = resolve(process.env.WORKLOADS ?? tools.folder, "closure");
  if (!existsSync(join(folder, "main.vada"))) return [{ what: `${what}, which is not in WORKLOADS` }, withRounds];
  const closure = await measurementOf(workloadsIn(folder)[0], tools);
  return [{ what, value: await tools.inTurns(TURNS, local, closure), atMost: 1 }, withRounds];
}
