import { existsSync, statSync } from "node:fs";
import { pathToFileURL } from "node:url";
import type { ConnectorContext, Location } from "../../connector.js";
import { fileFailure } from "../../file-errors.js";
import { type DatabaseFile, locateFile } from "../database-file.js";
import { codeOf } from "../faults.js";
import type { Access } from "../sql/dialect.js";
import { type Driver, loadDriver, SqliteConnection } from "./driver.js";

export interface SqliteFile extends Pick<DatabaseFile, "path" | "draft"> {
  readonly database: SqliteConnection;
  /** For a file that is read without a lock: whether somebody has changed it since it was opened. */
  readonly hasChanged?: () => boolean;
}

export async function openFile(location: Location, access: Access, context: ConnectorContext): Promise<SqliteFile> {
  const driver = await loadDriver(location);
  const { path, opened, draft, label, timeoutMs } = await locateFile(location, access, context);
  try {
    // A writer that was killed leaves a journal, which only a connection that may write can roll back.
    const isReadOnly = access === "read" && !existsSync(`${path}-journal`);
    const mode = isReadOnly ? driver.OPEN_READONLY : driver.OPEN_READWRITE;
    const database = await SqliteConnection.open(driver, opened, mode, timeoutMs);
    if (!isReadOnly || !(await lacksWalFiles(database))) return { database, path, draft };
    await database.close();
    return await openUnlocked(driver, path, timeoutMs);
  } catch (cause) {
    await draft?.abort();
    if (codeOf(cause).startsWith("SQLITE_")) throw cause;
    throw fileFailure(cause, access, label, location.span);
  }
}

/** In WAL mode even a reader makes two files beside the database, which a read-only folder does not allow. */
async function lacksWalFiles(database: SqliteConnection): Promise<boolean> {
  try {
    await database.all("PRAGMA schema_version");
    return false;
  } catch (cause) {
    if (codeOf(cause) === "SQLITE_READONLY" || codeOf(cause) === "SQLITE_CANTOPEN") return true;
    await database.close();
    throw cause;
  }
}

/** Those files are missing, so no writer has the database open. `immutable` would ignore the rows in a log. */
async function openUnlocked(driver: Driver, path: string, timeoutMs: number): Promise<SqliteFile> {
  const log = `${path}-wal`;
  const stamp = (): string => String([path, log].map((file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs));
  const opened = stamp();
  const uri = `${pathToFileURL(path)}?${existsSync(log) ? "vfs=unix-none" : "immutable=1"}`;
  const database = await SqliteConnection.open(driver, uri, driver.OPEN_READONLY | driver.OPEN_URI, timeoutMs);
  // This keeps the index of the log in memory.
  await database.all("PRAGMA locking_mode = EXCLUSIVE");
  return { database, path, hasChanged: () => stamp() !== opened };
}
