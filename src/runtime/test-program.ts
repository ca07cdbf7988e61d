import { resolve } from "node:path";
import { replaceFile } from "../connectors/replace-file.js";
import { VadalogError } from "../core/diagnostic.js";
import { predicatesBehind } from "../explain/dependencies.js";
import { FORMATS } from "../output/formats.js";
import { NullNames } from "../output/null-names.js";
import type { CompileRequest } from "./compile.js";
import { announce, compile, warnIfDistributed } from "./compile.js";
import type { Limits } from "./evaluate.js";
import { expectationOf } from "./expectation.js";
import type { Host } from "./host.js";
import { LocalExecutor } from "./local-executor.js";
import { deriveOutputs, PhaseClock } from "./phases.js";
import { readNamedFile } from "./read-text.js";
import { type RuleFigures, ruleFiguresOf } from "./rule-figures.js";
import { heedingWarnings } from "./warnings.js";
import type { Outputs } from "./write.js";

export interface TestRequest extends CompileRequest, Limits {
  readonly expectedFile: string;
  /** Whether to write the expected file where it differs or is not there. */
  readonly update?: boolean;
  readonly coverage?: boolean;
}

export interface TestReport {
  readonly updated: boolean;
  /** With `coverage`, what each rule derived. */
  readonly rules?: readonly RuleFigures[];
}

/** Derives whole all that the outputs depend on, so that no rewrite of the plan moves facts from one rule to another. */
class CoveringExecutor extends LocalExecutor {
  override load(): Promise<number> {
    const { program } = this.compiled;
    return this.loadFor({ wanted: predicatesBehind(program, program.outputs) });
  }
}

/** Runs a program and compares its outputs with the expected file, throwing a mismatch. No target is written. */
export async function testProgram(request: TestRequest, host: Host): Promise<TestReport> {
  const { expectedFile, workingDirectory, update } = request;
  const compiled = await compile(request);
  announce(compiled, host);
  warnIfDistributed(compiled.program, host);
  const { outputs, statistics } = await heedingWarnings(compiled, request.strict, host, (heeding) => {
    const executor = new (request.coverage ? CoveringExecutor : LocalExecutor)(compiled, request, heeding);
    return deriveOutputs(executor, new PhaseClock(heeding));
  });
  const coverage = request.coverage && { rules: ruleFiguresOf(compiled.program, statistics) };

  const path = resolve(workingDirectory, expectedFile);
  try {
    const expectation = await expectationOf(readNamedFile(expectedFile, workingDirectory));
    const mismatch = expectation(outputs);
    if (mismatch) throw mismatch;
    return { updated: false, ...coverage };
  } catch (cause) {
    if (!update || !(cause instanceof VadalogError)) throw cause;
    await writeExpected(path, outputs, host);
    return { updated: true, ...coverage };
  }
}

function writeExpected(path: string, { printed, bound, dictionary }: Outputs, host: Host): Promise<void> {
  return replaceFile(path, FORMATS.facts([...printed, ...bound], { dictionary, nulls: new NullNames() }), host);
}
