import { existsSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { findPath, realPath } from "../../../modules/paths.js";
import type { ConnectorContext, Location, StagedWrite } from "../../connector.js";
import { fileFailure } from "../../file-errors.js";
import { pathRules } from "../../files/check.js";
import { stageFile } from "../../replace-file.js";
import { codeOf, dataFault } from "../faults.js";
import { sqliteSettingsOf } from "../settings.js";
import type { Access } from "../sql/dialect.js";
import { type Driver, loadDriver, SqliteConnection } from "./driver.js";

export interface SqliteFile {
  readonly database: SqliteConnection;
  /** Where the file is or will be, with no link in it. */
  readonly path: string;
  /** A new file is filled beside its place, so that a failure or a kill leaves none. */
  readonly draft?: StagedWrite;
  /** For a file that is read without a lock: whether somebody has changed it since it was opened. */
  readonly hasChanged?: () => boolean;
}

export async function openFile(location: Location, access: Access, context: ConnectorContext): Promise<SqliteFile> {
  const driver = await loadDriver(location);
  const { file, configured, timeoutMs } = sqliteSettingsOf(location);
  let draft: StagedWrite | undefined;
  try {
    const rules = pathRules({ ...context, sandbox: context.sandbox && !configured });
    const found = access === "read" ? findPath(file, location.span, rules) : resolve(context.workingDirectory, file);
    if (found === undefined) throw dataFault(location, "cannot-read", `cannot read ${file}: there is no such file`);
    const path = realPath(found);
    if (access === "read") context.filesRead?.add(path);
    let opened = path;
    if (!existsSync(path)) {
      const useInstead = async (temporary: string): Promise<void> => {
        opened = temporary;
      };
      draft = await stageFile(path, useInstead, context);
    } else if (statSync(path).isDirectory()) {
      const hint = 'name the database file and then its table, as in @bind("p","sqlite","data/shop.db","stock")';
      throw dataFault(location, `cannot-${access}`, `cannot ${access} ${file}: it is a folder`, hint);
    }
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
    throw fileFailure(cause, access, file, location.span);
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
