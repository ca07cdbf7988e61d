// Finds the file of a database that is one file, or prepares a new one.
import { existsSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { findPath, realPath } from "../../system/paths.js";
import type { ConnectorContext, Location, StagedWrite } from "../connector.js";
import { fileFailure } from "../file-errors.js";
import { pathRules } from "../files/check.js";
import { stageFile } from "../replace-file.js";
import { dataFault } from "./faults.js";
import { sqliteSettingsOf } from "./settings.js";
import type { Access } from "./sql/dialect.js";

export interface DatabaseFile {
  /** As written. */
  readonly label: string;
  /** Where the file is or will be, with no link in it. */
  readonly path: string;
  /** The path to open, which for a new file is that of its empty draft. */
  readonly opened: string;
  /** A new file is filled beside its place, so that a failure or a kill leaves none. */
  readonly draft?: StagedWrite;
  /** The longest wait for a lock that somebody else holds. */
  readonly timeoutMs: number;
}

export async function locateFile(location: Location, access: Access, context: ConnectorContext): Promise<DatabaseFile> {
  const { file: label, configured, timeoutMs } = sqliteSettingsOf(location);
  try {
    const rules = pathRules({ ...context, sandbox: context.sandbox && !configured });
    const found = access === "read" ? findPath(label, location.span, rules) : resolve(context.workingDirectory, label);
    if (found === undefined) throw dataFault(location, "cannot-read", `cannot read ${label}: there is no such file`);
    const path = realPath(found);
    if (access === "read") context.filesRead?.add(path);
    let opened = path;
    const useInstead = async (temporary: string): Promise<void> => {
      opened = temporary;
    };
    const draft = existsSync(path) ? undefined : await stageFile(path, useInstead, context);
    if (!draft && statSync(path).isDirectory()) {
      const hint = `name the database file and then its table, as in @bind("p","${location.kind}","data/shop.db","stock")`;
      throw dataFault(location, `cannot-${access}`, `cannot ${access} ${label}: it is a folder`, hint);
    }
    return { label, path, opened, draft, timeoutMs };
  } catch (cause) {
    throw fileFailure(cause, access, label, location.span);
  }
}
