// Every call of the sqlite3 package is made here. To end a thread while one is under way would abort the process.
import type sqlite3 from "sqlite3";
import { inNativeCode } from "../../../core/stopping.js";
import type { Location } from "../../connector.js";
import { codeOf, dataFault } from "../faults.js";

export type Driver = typeof sqlite3;
export type Row = Readonly<Record<string, unknown>>;

/** An interrupt does not end SQLite's wait for a lock, so a long wait is made of short ones. */
const LOCK_WAIT_MS = 100;

export async function loadDriver(location: Location): Promise<Driver> {
  try {
    return (await inNativeCode(() => import("sqlite3"))).default;
  } catch {
    const message = "SQLite needs the optional package sqlite3, which is not installed or did not build";
    const hint =
      "run `npm install sqlite3` in vadalog's folder; without a prebuilt binary it needs Python and a C++ compiler";
    throw dataFault(location, "missing-driver", message, hint);
  }
}

export class SqliteConnection {
  private closing: Promise<unknown> | undefined;

  private constructor(
    private readonly database: sqlite3.Database,
    private readonly timeoutMs: number,
  ) {}

  /** Each statement waits up to `timeoutMs` for a lock. */
  static open(driver: Driver, path: string, mode: number, timeoutMs: number): Promise<SqliteConnection> {
    return inNativeCode(async () => {
      const database = await new Promise<sqlite3.Database>((done, fail) => {
        const opening = new driver.Database(path, mode, (cause) => (cause ? fail(cause) : done(opening)));
      });
      database.configure("busyTimeout", Math.min(timeoutMs, LOCK_WAIT_MS));
      return new SqliteConnection(database, timeoutMs);
    });
  }

  /** Runs one statement. One that met a lock has done nothing, so it can be tried again. */
  async all(text: string, parameters: readonly unknown[] = []): Promise<Row[]> {
    const { database } = this;
    const run = (): Promise<Row[]> =>
      new Promise((done, fail) =>
        database.all<Row>(text, parameters, (cause, rows) => (cause ? fail(cause) : done(rows))),
      );
    for (const deadline = performance.now() + this.timeoutMs; ; ) {
      try {
        return await inNativeCode(run, () => database.interrupt());
      } catch (cause) {
        if (codeOf(cause) !== "SQLITE_BUSY" || performance.now() >= deadline) throw cause;
      }
    }
  }

  /** Rolls back what is not committed. It never throws. */
  close(): Promise<unknown> {
    this.closing ??= inNativeCode(() => new Promise((done) => this.database.close(done)));
    return this.closing;
  }
}
