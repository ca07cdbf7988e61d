import type { CheckedProgram } from "../analysis/program.js";
import type { CompileRequest } from "./compile.js";
import type { Limits } from "./evaluate.js";
import type { Inputs } from "./load.js";
import type { ViolationOptions } from "./violations.js";
import type { OutputOptions } from "./write.js";

export interface RunRequest extends CompileRequest, Inputs, Limits, OutputOptions, ViolationOptions {
  /** A file with the facts that the output must have. */
  readonly expectFile?: string;
  /** In place of `@executionMode`. */
  readonly mode?: CheckedProgram["executionMode"];
  /** A moment, as a literal: only the facts that hold then are printed. */
  readonly at?: string;
  /** Whether the report is to have the figures of each rule. */
  readonly stats?: boolean;
}

export function isDistributed({ mode }: Pick<RunRequest, "mode">, program: CheckedProgram): boolean {
  return (mode ?? program.executionMode) === "distributed";
}
