import { availableParallelism, cpus, totalmem } from "node:os";
import { NotApplicable } from "./datalog.js";
import { gringo } from "./engines/gringo.js";
import { nemo } from "./engines/nemo.js";
import { compiledSouffle, souffle } from "./engines/souffle.js";
import { oneThread, vadalog } from "./engines/vadalog.js";
import { GNU_TIME, measureOnce, mediansOf, RunFailure } from "./measure.js";
import { figure } from "./report.js";
import { runTarget } from "./run-targets.js";

export const PEERS = [oneThread, souffle, compiledSouffle, gringo, nemo];

/** A short run is at the mercy of a moment's noise, so it gets several turns for each repeat after the first. */
const TURNS_PER_REPEAT = 4;
const SHORT_SECONDS = 4;

/** The engines take turns, so that a machine whose speed drifts slows them all alike. */
async function runEngines(engines, workload, { repeats, timeout }) {
  const entrants = engines.map((engine) => {
    const skipped = workload.skips[engine.name];
    return { engine, runs: [], outcome: skipped ? { skipped } : undefined };
  });
  const isShort = ({ runs }) => mediansOf(runs).seconds < SHORT_SECONDS;
  for (let turn = 0; turn <= (repeats - 1) * TURNS_PER_REPEAT; turn++) {
    const due = entrants.filter((entrant) => !entrant.outcome && (turn % TURNS_PER_REPEAT === 0 || isShort(entrant)));
    for (const entrant of due) await takeTurn(entrant, workload, timeout);
  }
  return Object.fromEntries(entrants.map(({ engine, runs, outcome }) => [engine.name, outcome ?? mediansOf(runs)]));
}

async function takeTurn(entrant, workload, timeout) {
  try {
    entrant.subject ??= await entrant.engine.prepare(workload);
    entrant.runs.push(await measureOnce(entrant.subject, timeout));
  } catch (error) {
    if (error instanceof NotApplicable) entrant.outcome = { skipped: error.message };
    else if (error instanceof RunFailure) entrant.outcome = { failure: error.message };
    else throw error;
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
    const runs = await runEngines(engines, await open(), settings);
    for (const engine of engines) {
      const run = runs[engine.name];
      console.error(`${name}, ${engine.name}: ${run.failure ?? run.skipped ?? `${figure(run.seconds)} s`}`);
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
