import { normalize } from "node:path";
import { fileFailure } from "../connectors/file-errors.js";
import { filesBelow } from "../system/folders.js";

/** The files below a folder that the command line names. A folder in it that cannot be read is a failure. */
export function filesIn(folder: string): string[] {
  const refuse = (cause: unknown, unreadable: string): never => {
    throw fileFailure(cause, "read", normalize(unreadable));
  };
  return [...filesBelow(folder, refuse)];
}
