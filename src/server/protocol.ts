import type { ResultSet, ResultSetRequest } from "../runtime/result-set.js";

/** What the server sends to a worker process. */
export interface Task {
  readonly request: ResultSetRequest;
  readonly timeoutSeconds: number;
}

export type Outcome = { readonly result: ResultSet } | { readonly code: string; readonly message: string };

export interface Reply {
  readonly outcome: Outcome;
  /** Whether the process is fit for another task. */
  readonly reusable: boolean;
}
