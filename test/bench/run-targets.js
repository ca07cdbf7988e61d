import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { measure, median, RunFailure, vadalogCommand } from "./measure.js";
import { cacheFolder } from "./places.js";
import { bindings, writeCsv } from "./workload-folders.js";

const LEAST_REPEATS = 3;

/**
 * What a module in targets/ gets. It exports `run(tools)`, which gives a list of `{ what, value, unit, atMost }`; a
 * figure without a unit is a ratio. Each measuring tool gives `{ seconds, megabytes }`.
 */
function toolsFor(folder, settings) {
  const run = (command, { stdout, before, exitCode, repeats = LEAST_REPEATS } = {}) => {
    const check = (printed) =>
      stdout === undefined || String(printed) === stdout ? undefined : JSON.stringify(String(printed).slice(0, 80));
    return measure(
      { command, cwd: folder, check, before, exitCode },
      { ...settings, repeats: Math.max(repeats, settings.repeats) },
    );
  };
  return {
    /** The working directory of the runs, empty at first. */
    folder,
    scale: settings.scale,
    /** Writes rows to data/NAME.csv, and gives the annotations that read them. */
    input: (name, rows) => {
      mkdirSync(join(folder, "data"), { recursive: true });
      writeCsv(join(folder, "data", `${name}.csv`), rows);
      return bindings(name);
    },
    /** The median ratio of two measurements' times. They take turns, for a ratio that is close to its limit. */
    inTurns: async (turns, measured, against) => {
      const ratios = [];
      while (ratios.length < turns) ratios.push((await measured()).seconds / (await against()).seconds);
      return median(ratios);
    },
    command: run,
    node: (args, options) => run([process.execPath, ...args], options),
    /** Measures a program, which must print exactly `stdout`. */
    vadalog: (program, stdout, { args = [], ...options } = {}) => {
      writeFileSync(join(folder, "main.vada"), program);
      return run(vadalogCommand("run", "main.vada", ...args), { stdout, ...options });
    },
  };
}

export async function runTarget({ name, load }, settings) {
  const folder = cacheFolder("targets", name);
  try {
    return await (await load()).run(toolsFor(folder, settings));
  } catch (error) {
    if (error instanceof RunFailure) return [{ what: name, failure: error.message }];
    throw error;
  } finally {
    rmSync(folder, { recursive: true });
  }
}
