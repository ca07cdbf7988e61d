import type { Diagnostic, ExitCode } from "../core/diagnostic.js";
import type { Span } from "../core/source.js";
import type { Phase } from "./host.js";
import type { JobName } from "./jobs.js";

export interface JobMessage {
  readonly type: "job";
  readonly name: JobName;
  readonly request: unknown;
  readonly progress: SharedArrayBuffer;
  readonly gate: SharedArrayBuffer;
}

export type ToWorker = JobMessage | { readonly type: "terminal-free" };

export type FromWorker =
  | { readonly type: "phase"; readonly phase: Phase }
  /** Where each rule was written, by its id. */
  | { readonly type: "rules"; readonly spans: readonly Span[] }
  | { readonly type: "loading"; readonly label: string; readonly rows: number }
  | { readonly type: "warnings"; readonly diagnostics: readonly Diagnostic[] }
  | { readonly type: "temporary-file"; readonly path: string }
  /** The worker waits for `terminal-free`, so that its output never mixes with a warning or the spinner. */
  | { readonly type: "need-terminal" }
  | { readonly type: "done"; readonly result: unknown }
  | { readonly type: "closed-pipe" }
  | { readonly type: "failed"; readonly exitCode: ExitCode; readonly diagnostics: readonly Diagnostic[] };
