import { expect, test } from "vitest";
import type { Cluster } from "../../src/distributed/cluster.js";
import { plainProgram } from "../oracle/plain-programs.js";
import { programText } from "../oracle/program.js";
import { type WardedOptions, wardedProgram } from "../oracle/warded-programs.js";
import { folderWith } from "../support/folder.js";
import { type RunOptions, type RunResult, run } from "../support/run.js";
import { DuckCluster } from "./duck-cluster.js";
import type { Example } from "./programs.js";

export type Starter = () => Promise<Cluster>;

export const onDuckDb: Starter = async () => new DuckCluster();

export function runOn(start: Starter, text: string, options: RunOptions = {}): Promise<RunResult> {
  return run(text, { ...options, mode: "distributed", startCluster: start });
}

const withoutNullNames = (stdout: string) =>
  stdout
    .replace(/\bz\d+\b/g, "z")
    .split("\n")
    .sort();

/** The distinct facts, once the nulls of each are numbered by themselves. A fact without nulls is its own shape. */
export function shapesIn(stdout: string): string[] {
  const shapes = stdout.split("\n").map((fact) => {
    const nulls: string[] = fact.match(/\bz\d+\b/g) ?? [];
    return fact.replace(/\bz\d+\b/g, (name) => `#${nulls.indexOf(name)}`);
  });
  return [...new Set(shapes)].sort();
}

/** Runs a program in both modes. They must print the same but for the names of nulls, or fail at the same place. */
async function expectSameAsLocal(start: Starter, text: string, options: RunOptions = {}): Promise<RunResult> {
  const local = await run(text, options);
  const distributed = await runOn(start, text, options);
  const context = `${text}\n${local.stderr}\n${distributed.stderr}`;
  const faults = ({ diagnostics }: RunResult) => diagnostics.map(({ code, span }) => [code, span?.start]);
  expect(distributed.exitCode, context).toBe(local.exitCode);
  expect(faults(distributed), context).toEqual(faults(local));
  if (!/\bz\d+\b/.test(local.stdout)) expect(distributed.stdout, context).toBe(local.stdout);
  else {
    expect(withoutNullNames(distributed.stdout), context).toEqual(withoutNullNames(local.stdout));
    const expectFile = `${folderWith({ "facts.expected": distributed.stdout })}/facts.expected`;
    expect((await run(text, { ...options, expectFile })).exitCode, context).toBe(0);
  }
  return distributed;
}

export async function expectExample(start: Starter, { text, files, exitCode = 0 }: Example): Promise<void> {
  const result = await expectSameAsLocal(start, text, { files });
  expect(result.exitCode, result.stderr).toBe(exitCode);
  if (exitCode === 0) expect(result.stdout).not.toBe("");
}

/** Compares every predicate of the seed's first program that is accepted and whose chase is small. */
async function expectSameShapes(start: Starter, seed: number, options: WardedOptions): Promise<void> {
  const program = wardedProgram(seed, options);
  const outputs = [...new Set(program.rules.flatMap(({ heads }) => heads.map(({ predicate }) => predicate)))];
  const text = programText({ ...program, outputs });
  const local = await run(text, { maxFacts: 3000 });
  if (local.exitCode === 1 || local.exitCode === 3) return expectSameShapes(start, seed + 1000, options);
  const distributed = await runOn(start, text);
  expect([distributed.exitCode, shapesIn(distributed.stdout)], text).toEqual([local.exitCode, shapesIn(local.stdout)]);
}

export function testRandomPrograms(start: Starter, count: number): void {
  const seeds = (length: number) => Array.from({ length }, (_, seed) => seed);

  test.each(seeds(count))("with negation, arithmetic and aggregates: %i", async (seed) => {
    await expectSameAsLocal(
      start,
      programText(plainProgram(seed, { negation: true, arithmetic: true, aggregates: true })),
    );
  });

  // Which trigger of a shape fires is a matter of order, so the facts are the same only one by one.
  test.each(seeds(count))("with an endless chase: %i", (seed) => expectSameShapes(start, seed, {}));

  test.each(seeds(count / 2))("with an endless chase and equality rules: %i", (seed) =>
    expectSameShapes(start, seed, { equalities: true }),
  );

  test.each(seeds(count))("with equality rules: %i", async (seed) => {
    const text = programText(wardedProgram(seed, { layered: true, equalities: true }));
    const { exitCode } = await run(text);
    // Several rules may be at fault, and each mode names the first that it meets.
    if (exitCode !== 0) expect((await runOn(start, text)).exitCode, text).toBe(exitCode);
    else await expectSameAsLocal(start, text);
  });
}
