import type { ProgramOptions } from "../index.js";

export const ENDPOINTS = ["/evaluate", "/evaluateFromRepoWithParams"] as const;

/** A request as it came. A worker parses it, since a parsed body can be many times the size of its bytes. */
export interface RawRequest {
  readonly endpoint: (typeof ENDPOINTS)[number];
  readonly query: Readonly<Record<string, string>>;
  readonly contentType: string;
  readonly body: Uint8Array;
}

export interface Task {
  readonly request: RawRequest;
  readonly options: ProgramOptions & { readonly timeoutSeconds: number; readonly maxMemoryMb: number };
}

export type ToEvaluator = Task | "next-piece";

/** The response to a task. Its body stays in the worker, and the server asks for one piece after another. */
export interface Reply {
  readonly status: number;
  /** Of the whole body. That of a result lacks the start, which has the id. */
  readonly size: number;
  readonly piece: Uint8Array;
  /** Whether the process is fit for another task. */
  readonly reusable: boolean;
}
