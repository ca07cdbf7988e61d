import type { JsonResult, ProgramOptions, Source } from "../index.js";

/** What the server sends to a worker process. */
export interface Task {
  readonly source: Source;
  readonly options: ProgramOptions & { readonly timeoutSeconds: number; readonly maxMemoryMb: number };
}

export type ResultSet = Omit<JsonResult, "warnings">;

export type Outcome = { readonly result: ResultSet } | { readonly code: string; readonly message: string };

export interface Reply {
  readonly outcome: Outcome;
  /** Whether the process is fit for another task. */
  readonly reusable: boolean;
}
