import { availableParallelism, cpus, totalmem } from "node:os";
import { NotApplicable } from "./datalog.js";
import { gringo } from "./engines/gringo.js";
import { nemo } from "./engines/nemo.js";
import { compiledSouffle, souffle } from "./engines/souffle.js";
import { oneThread, vadalog } from "./engines/vadalog.js";
import { GNU_TIME, measure, RunFailure } from "./measure.js";
import { figure } from "./report.js";
import { runTarget } from "./run-targets.js";

export const PEERS = [oneThread, souffle, compiledSouffle, gringo, nemo];

async function runEngine(engine, workload, settings) {
  if (workload.skips[engine.name]) return { skipped: workload.skips[engine.name] };
  try {
    return await measure(await engine.prepare(workload), settings);
  } catch (error) {
    if (error instanceof NotApplicable) return { skipped: error.message };
    if (error instanceof RunFailure) return { failure: error.message };
    throw error;
  }
}

function describeMachine() {
  const memory = Math.round(totalmem() / 2 ** 30);
  return `${cpus()[0]?.model ?? process.arch}, ${availableParallelism()} cores, ${memory} GB, Node ${process.version}`;
}

/** Runs everything one after another, telling its progress on stderr, and gives the results as plain data. */
export async function runSuites({ workloads, targets, peers }, settings) {
  const engines = [vadalog, ...peers.filter((peer) => peer.executable)];
  const missing = workloads.length > 0 ? peers.filter((peer) => !peer.executable) : [];
  const results = {
    machine: describeMachine(),
    ...settings,
    notes: missing.map(({ name, variable }) => `${name} was not found: put it on the PATH or set ${variable}`),
    engines: engines.map(({ name }) => name),
    workloads: [],
    targets: [],
    allRight: true,
  };
  if (!GNU_TIME) results.notes.push("GNU time was not found, so memory was not measured");
  for (const { name, open } of workloads) {
    const workload = await open();
    const runs = {};
    for (const engine of engines) {
      const run = await runEngine(engine, workload, settings);
      console.error(`${name}, ${engine.name}: ${run.failure ?? run.skipped ?? `${figure(run.seconds)} s`}`);
      runs[engine.name] = run;
      if (engine.isOurs && run.failure) results.allRight = false;
    }
    results.workloads.push({ name, runs });
  }
  for (const target of targets) {
    console.error(`target ${target.name}`);
    results.targets.push(...(await runTarget(target, settings)));
  }
  if (results.targets.some(({ failure }) => failure)) results.allRight = false;
  return results;
}
