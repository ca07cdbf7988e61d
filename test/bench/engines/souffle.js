import { createHash } from "node:crypto";
import { existsSync, readFileSync, renameSync, statSync } from "node:fs";
import { join } from "node:path";
import { checkCounts, linesOf } from "../answers.js";
import { NotApplicable } from "../datalog.js";
import { measure } from "../measure.js";
import { cacheFolder, findExecutable } from "../places.js";

const COMPILE_SECONDS = 1800;

const executable = findExecutable("souffle", "SOUFFLE");

function programOf({ folder }) {
  const program = join(folder, "souffle.dl");
  if (!existsSync(program)) throw new NotApplicable("no souffle.dl");
  return program;
}

/** The rows of each `.output` to stdout, under its name without `r_`, and the figures of `.printsize`. */
export function readSouffleOutput(stdout) {
  const tables = new Map();
  const sizes = [];
  let state = "outside";
  let rows;
  for (const line of linesOf(stdout)) {
    const isRule = /^={15}$/.test(line);
    if (state === "outside") {
      if (/^-{15}$/.test(line)) state = "name";
      else sizes.push(line.split("\t").slice(1));
    } else if (state === "name") {
      rows = [];
      tables.set(line.replace(/^r_/, ""), rows);
      state = "header";
    } else if (isRule) state = state === "header" ? "rows" : "outside";
    else if (state === "rows") rows.push(line.split("\t"));
  }
  return { tables, sizes };
}

function runOf(command, { folder, expected }) {
  const check = (stdout) => {
    const { tables, sizes } = readSouffleOutput(stdout);
    return checkCounts((predicate) => tables.get(predicate) ?? sizes.splice(0, 1), expected);
  };
  return { command, cwd: folder, check };
}

async function compile(program) {
  const key = createHash("sha256").update(`${executable} ${statSync(executable).mtimeMs} ${readFileSync(program)}`);
  const folder = cacheFolder("souffle", key.digest("hex").slice(0, 16));
  const binary = join(folder, "program");
  if (!existsSync(binary)) {
    const command = [executable, "-j2", "-o", join(folder, "draft"), program];
    await measure({ command, cwd: folder }, { repeats: 1, timeout: COMPILE_SECONDS });
    renameSync(join(folder, "draft"), binary);
  }
  return binary;
}

export const souffle = {
  name: "souffle",
  executable,
  variable: "SOUFFLE",
  prepare: (workload) => runOf([executable, "-j2", programOf(workload)], workload),
};

export const compiledSouffle = {
  ...souffle,
  name: "souffle-compiled",
  prepare: async (workload) => runOf([await compile(programOf(workload)), "-j2"], workload),
};
