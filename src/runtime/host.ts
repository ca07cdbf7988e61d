import type { Worker } from "node:worker_threads";
import type { CheckedProgram } from "../analysis/program.js";
import type { Chunk } from "../connectors/write-chunks.js";
import type { Diagnostic } from "../core/diagnostic.js";
import type { ClusterStarter } from "../distributed/session.js";
import type { Progress } from "../exec/progress.js";
import type { Table } from "../output/table.js";
import type { Dictionary } from "../store/dictionary.js";

export type Phase = "compile" | "load" | "reason" | "write";

/** What a run needs from its surroundings, and what it tells them. A worker has all of it; a test needs two. */
export interface Host {
  /** The chunk may be overwritten once the promise has settled. */
  readonly stdout: (chunk: Chunk) => void | Promise<void>;
  readonly warn: (diagnostic: Diagnostic) => void;
  readonly stdin?: AsyncIterable<Uint8Array>;
  readonly progress?: Progress;
  readonly startHelper?: () => Worker;
  /** Starts the Spark application of a distributed run, in place of a new one of its own. */
  readonly startCluster?: ClusterStarter;
  readonly enterPhase?: (phase: Phase) => void;
  readonly compiled?: (program: CheckedProgram) => void;
  /** Called now and then with the rows read so far from one source. */
  readonly loading?: (label: string, rows: number) => void;
  /** Told of each output before it goes to `stdout`. */
  readonly printing?: (table: Table, dictionary: Dictionary) => void;
  /** Told of a file before it is made, so that it can be removed if the run is stopped. */
  readonly temporaryFile?: (path: string) => void;
  /** Runs the step that makes writes visible. The run is not stopped in the middle of it. */
  readonly protect?: (commit: () => Promise<void>) => Promise<void>;
}
