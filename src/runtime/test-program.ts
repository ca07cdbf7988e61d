import { resolve } from "node:path";
import { replaceFile } from "../connectors/replace-file.js";
import { VadalogError } from "../core/diagnostic.js";
import { FORMATS } from "../output/formats.js";
import { NullNames } from "../output/null-names.js";
import { announce, compile, warnIfDistributed } from "./compile.js";
import type { Limits } from "./evaluate.js";
import { expectationOf } from "./expectation.js";
import type { Host } from "./host.js";
import { LocalExecutor } from "./local-executor.js";
import { deriveOutputs, PhaseClock } from "./phases.js";
import { type AssignedRequest, withAssignments } from "./program-arguments.js";
import { readNamedFile } from "./read-text.js";
import type { Outputs } from "./write.js";

export interface TestRequest extends AssignedRequest, Limits {
  readonly expectedFile: string;
  /** Whether to write the expected file where it differs or is not there. */
  readonly update?: boolean;
}

export interface TestReport {
  readonly updated: boolean;
}

/** Runs a program and compares its outputs with the expected file, throwing a mismatch. No target is written. */
export async function testProgram(request: TestRequest, host: Host): Promise<TestReport> {
  const { expectedFile, workingDirectory, update } = request;
  const compiled = await compile(withAssignments(request));
  announce(compiled, host);
  warnIfDistributed(compiled.program, host);
  const { outputs } = await deriveOutputs(new LocalExecutor(compiled, request, host), new PhaseClock(host));

  const path = resolve(workingDirectory, expectedFile);
  try {
    const expectation = await expectationOf(readNamedFile(expectedFile, workingDirectory));
    const mismatch = expectation(outputs);
    if (mismatch) throw mismatch;
    return { updated: false };
  } catch (cause) {
    if (!update || !(cause instanceof VadalogError)) throw cause;
    await writeExpected(path, outputs, host);
    return { updated: true };
  }
}

function writeExpected(path: string, { printed, bound, dictionary }: Outputs, host: Host): Promise<void> {
  return replaceFile(path, FORMATS.facts([...printed, ...bound], { dictionary, nulls: new NullNames() }), host);
}
