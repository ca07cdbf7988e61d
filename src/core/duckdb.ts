import type * as duck from "@duckdb/node-api";
import { ExitCode, failure } from "./diagnostic.js";
import { platform } from "./platform.js";
import { inNativeCode, stopShield } from "./stopping.js";

/** What DuckDB says of a statement that failed. */
export interface DuckDbFault {
  /** Such as `Parser`, `Binder` or `Conversion`. */
  readonly type: string;
  readonly message: string;
  /** In the statement: code points for the parser, and bytes for all others. */
  readonly position?: number;
}

/** DuckDB applies these in order, and takes no temporary folder once external access is off. */
const CONFINEMENT = {
  // With one thread, sums of doubles and the order of ties are the same in every run.
  threads: "1",
  temp_directory: "",
  autoinstall_known_extensions: "false",
  autoload_known_extensions: "false",
  enable_external_access: "false",
};

/** The package, loaded on the first call. `require` takes half the time that `import` does. */
export function duckDb(): typeof duck {
  try {
    return platform().loadPackage("@duckdb/node-api") as typeof duck;
  } catch (cause) {
    throw failure(ExitCode.data, "missing-driver", "SQL bodies and Parquet need DuckDB, whose binary did not load", {
      notes: [(cause as Error).message.split("\n")[0]],
      hint: "install vadalog again on this machine, with npm's option --include=optional",
    });
  }
}

/** Loads the package ahead of a task. To end the thread while the binary starts up would abort the process. */
export function loadDuckDb(): Promise<typeof duck> {
  return inNativeCode(async () => duckDb());
}

type Task<Result> = (connection: duck.DuckDBConnection) => Promise<Result>;

/** Runs a task on an empty database. A stop interrupts the task, and does not end the thread inside DuckDB. */
export function withDuckDb<Result>(settings: Record<string, string>, task: Task<Result>): Promise<Result> {
  return inNativeCode(async () => {
    const instance = await duckDb().DuckDBInstance.create(":memory:", settings);
    const connection = await instance.connect();
    try {
      return await inNativeCode(
        () => task(connection),
        () => connection.interrupt(),
      );
    } finally {
      connection.closeSync();
      instance.closeSync();
    }
  });
}

/** The same on a database that reaches no file, extension or network. */
export function withConfinedDuckDb<Result>(task: Task<Result>, memoryBytes?: number): Promise<Result> {
  const memory = memoryBytes === undefined ? undefined : { memory_limit: `${memoryBytes}B` };
  return withDuckDb({ ...CONFINEMENT, ...memory }, async (connection) => {
    await connection.run("SET TimeZone = 'UTC'; SET errors_as_json = true; SET lock_configuration = true");
    return task(connection);
  });
}

/** For a long loop inside such a task, which keeps the timer from running. */
export function throwIfStopWanted(): void {
  if (stopShield().isStopWanted()) throw failure(ExitCode.interrupted, "interrupted", "interrupted");
}

/** Undefined if the cause is not an error of a confined database. */
export function faultOf(cause: unknown): DuckDbFault | undefined {
  const message = cause instanceof Error ? cause.message : "";
  const start = message.indexOf('{"exception_type"');
  if (start >= 0) {
    const fields: Record<string, string> = JSON.parse(message.slice(start));
    const position = fields.position === undefined ? undefined : Number(fields.position);
    return { type: fields.exception_type, message: fields.exception_message, position };
  }
  const plain = /([A-Z][A-Za-z ]*) Error: (.*)/s.exec(message);
  return plain ? { type: plain[1], message: plain[2] } : undefined;
}

export function quotedName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}
