import { expect } from "vitest";
import { ExitCode } from "../../src/core/diagnostic.js";
import { evaluate, loadFacts } from "../../src/exec/evaluate.js";
import type { EvaluationOptions, Statistics } from "../../src/exec/options.js";
import type { Pipeline } from "../../src/ir/operators.js";
import { verifyPipeline } from "../../src/ir/verify.js";
import { buildPlan } from "../../src/plan/build.js";
import { type Compiled, compile } from "../../src/runtime/compile.js";
import { collectOutputs, writeOutputs } from "../../src/runtime/write.js";
import { Database } from "../../src/store/database.js";
import { lendHelpers } from "./helpers.js";

export type Setting = Pick<EvaluationOptions, "threads" | "tuning" | "maxFacts"> & { readonly keepAll?: boolean };

const SHARDS = { shardRows: 0, shardWork: 0, helpedRows: 0, helperMs: 0 };
const SEARCHES = { searchedRows: 0, sortWork: 0 };
const SETS = { uncheckedRows: 0, keyedRows: 0, rowsPerKey: 0, denseSet: 0, bestFirstGroups: 0, ...SEARCHES };

/** Ways to run a program that must all print the same facts. */
export const SETTINGS: readonly Setting[] = [
  {},
  { keepAll: true },
  { tuning: { keyedRows: 0, rowsPerKey: 0, bestFirstGroups: 0, replacementsPerGroup: 0.001 } },
  { tuning: { denseSet: 0, uncheckedRows: 0 } },
  { tuning: SETS },
  { tuning: SEARCHES, keepAll: true },
  { tuning: { ...SHARDS, replacementsPerGroup: 0.0005 } },
  { tuning: SHARDS, threads: 2 },
  { tuning: { ...SHARDS, ...SETS }, threads: 4 },
  {
    tuning: { shardRows: 16, helperMs: Number.MIN_VALUE, keyedRows: 8, rowsPerKey: 2, denseSet: 3, bestFirstGroups: 8 },
    threads: 2,
  },
];

const VERIFIER = {
  performed: () => {},
  compiled: (pipeline: Pipeline) => expect(verifyPipeline(pipeline)).toEqual([]),
};

export function compiled(text: string): Promise<Compiled> {
  return compile({ entries: [{ path: "main.vada", text }], workingDirectory: import.meta.dirname });
}

export async function runWith(
  { program, environment }: Compiled,
  { keepAll, ...options }: Setting = {},
): Promise<{ lines: string[]; statistics: Statistics }> {
  const database = new Database();
  loadFacts(program.facts, database);
  const plan = buildPlan(program, { wanted: program.outputs, keepAll });
  const statistics = await evaluate(plan, database, { ...options, observer: VERIFIER, startHelper: lendHelpers() });
  const threading = { ...options, startHelper: lendHelpers() };
  const outputs = collectOutputs(program, database, undefined, undefined, threading);
  let printed = "";
  const stdout = (chunk: string | Uint8Array) => {
    printed += Buffer.from(chunk).toString();
  };
  await writeOutputs(outputs, {}, environment, { stdout, warn: () => {} });
  return { lines: printed.split("\n").slice(0, -1), statistics };
}

/** Runs the text under every setting. Each must print these facts, in the same bytes. Gives the most threads used. */
export async function expectEverywhere(text: string, facts: readonly string[]): Promise<number> {
  const program = await compiled(text);
  let first: string | undefined;
  let threads = 1;
  for (const setting of SETTINGS) {
    const { lines, statistics } = await runWith(program, setting);
    const where = `${JSON.stringify(setting)}\n${text.slice(-3000)}`;
    if (lines.join() !== first) expectSameFacts(lines, facts, where);
    first ??= lines.join();
    expect(lines.join() === first, `the order differs under ${where}`).toBe(true);
    threads = Math.max(threads, statistics.threads);
  }
  return threads;
}

/** The run must stop with an error of reasoning. No helper is lent, since its late report would reach the next run. */
export async function expectFailureEverywhere(text: string): Promise<void> {
  const program = await compiled(text);
  for (const setting of SETTINGS.filter(({ threads }) => !threads)) {
    const where = `${JSON.stringify(setting)}\n${text.slice(-3000)}`;
    await expect(runWith(program, setting), where).rejects.toMatchObject({ exitCode: ExitCode.reasoning });
  }
}

export function expectSameFacts(lines: readonly string[], facts: readonly string[], where: string): void {
  const faults = { lost: missing(facts, lines), invented: missing(lines, facts), count: lines.length };
  expect(faults, where).toEqual({ lost: [], invented: [], count: facts.length });
}

/** The first few lines that `among` lacks. */
function missing(lines: readonly string[], among: readonly string[]): string[] {
  const present = new Set(among);
  return lines.filter((line) => !present.has(line)).slice(0, 10);
}
