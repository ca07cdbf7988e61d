import { asksForExplanations } from "../analysis/explanation-annotations.js";
import type { CheckedProgram } from "../analysis/program.js";
import type { Span } from "../core/source.js";
import type { Statistics } from "../exec/options.js";
import type { Database } from "../store/database.js";
import { type Compiled, type CompileRequest, compile } from "./compile.js";
import type { Expectation } from "./expectation.js";
import type { ExplainedRun } from "./explaining/explained-run.js";
import { ruleSpansOf } from "./externals.js";
import type { Host, Phase } from "./host.js";
import { refuseToOverwriteProgram } from "./out-folder.js";
import { readNamedFile } from "./read-text.js";
import { type Inputs, type Limits, load, reason } from "./reason.js";
import { parseMoment } from "./time.js";
import { collectOutputs, type OutputOptions, outputNames, writeOutputs } from "./write.js";

export interface RunRequest extends CompileRequest, Inputs, Limits, OutputOptions {
  /** A file with the facts that the output must have. */
  readonly expectFile?: string;
  /** In place of `@executionMode`. */
  readonly mode?: CheckedProgram["executionMode"];
  /** A moment, as a literal: only the facts that hold then are printed. */
  readonly at?: string;
  /** Whether the report is to have `ruleSpans`, with which the program's whole text travels. */
  readonly stats?: boolean;
}

export interface PhaseReport {
  readonly phase: Phase;
  readonly milliseconds: number;
  /** The facts that the text has, that were loaded in all, that were derived, or that were written. */
  readonly facts: number;
}

export interface RunReport {
  readonly phases: readonly PhaseReport[];
  readonly statistics: Statistics;
  /** Where each rule was written, by its id. */
  readonly ruleSpans: readonly Span[];
}

/** Runs one phase, and notes its time and facts. */
export type Timer = <Result>(
  phase: Phase,
  step: () => Promise<Result>,
  countFacts: (result: Result) => number,
) => Promise<Result>;

/**
 * A run from start to end, on this thread. Every failure that a user can cause is a `VadalogError`. `ready` is the
 * request's program, if that was compiled before.
 */
export async function runProgram(request: RunRequest, host: Host, ready?: Compiled): Promise<RunReport> {
  const phases: PhaseReport[] = [];
  const timed: Timer = async (phase, step, countFacts) => {
    host.enterPhase?.(phase);
    const start = Date.now();
    const result = await step();
    phases.push({ phase, milliseconds: Date.now() - start, facts: countFacts(result) });
    return result;
  };

  const supplied = { extraOutputs: request.only, suppliedPredicates: [...(request.inputs?.keys() ?? [])] };
  const compiled = await timed(
    "compile",
    async () => ready ?? compile({ ...request, ...supplied }),
    ({ program }) => sum(program.facts.map((block) => block.offsets.length)),
  );
  const { program, environment, diagnostics } = compiled;
  for (const diagnostic of diagnostics) host.warn(diagnostic);
  host.compiled?.(program);
  const at = request.at === undefined ? undefined : parseMoment(request.at);
  refuseToOverwriteProgram(compiled, outputNames(program, request.only), request);
  const expectation = await readExpectation(request);
  if (isDistributed(request, program)) {
    const { runDistributed } = await import("./distributed.js");
    return { phases, statistics: await runDistributed(compiled, request, expectation, timed, host), ruleSpans: [] };
  }

  const explained = await explainedRun(compiled, request, host);
  const wanted = explained?.wanted ?? outputNames(program, request.only);
  const loaded = await timed(
    "load",
    () => load(compiled, wanted, request, host, explained?.origins),
    ({ database }) => factsIn(database),
  );
  const statistics = await timed(
    "reason",
    () => explained?.reason(loaded) ?? reason(loaded, request, host),
    ({ facts }) => facts,
  );
  await timed(
    "write",
    async () => {
      const outputs = collectOutputs(program, loaded.database, request.only, at, loaded.sources.threading);
      const mismatch = expectation?.(outputs);
      await writeOutputs((await explained?.extend(outputs, at)) ?? outputs, request, environment, host).catch(
        (cause: unknown) => {
          throw mismatch ?? cause;
        },
      );
      if (mismatch) throw mismatch;
      return outputs;
    },
    ({ printed, bound }) => sum([...printed, ...bound].map((table) => table.rows.count)),
  );
  return { phases, statistics, ruleSpans: request.stats ? ruleSpansOf(program) : [] };
}

export function isDistributed({ mode }: Pick<RunRequest, "mode">, program: CheckedProgram): boolean {
  return (mode ?? program.executionMode) === "distributed";
}

/** `only` stands in place of every write, and so of the explanations too. */
async function explainedRun(compiled: Compiled, request: RunRequest, host: Host): Promise<ExplainedRun | undefined> {
  if (request.only?.length || !asksForExplanations(compiled.program.explanations)) return undefined;
  return new (await import("./explaining/explained-run.js")).ExplainedRun(compiled, request, host);
}

async function readExpectation({ expectFile, workingDirectory }: RunRequest): Promise<Expectation | undefined> {
  if (expectFile === undefined) return undefined;
  return (await import("./expectation.js")).expectationOf(readNamedFile(expectFile, workingDirectory));
}

function factsIn(database: Database): number {
  return sum(database.names().map((name) => database.count(name)));
}

function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}
