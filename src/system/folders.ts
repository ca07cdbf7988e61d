import { type Dirent, readdirSync } from "node:fs";
import { join } from "node:path";
import { compareStrings } from "../core/value.js";

/**
 * The paths of the files at any depth below a folder, in order, without hidden ones and `node_modules`. Links to
 * folders are not followed, so a loop of them is harmless.
 */
export function* filesBelow(folder: string, onUnreadable: (cause: unknown, folder: string) => void): Generator<string> {
  let entries: Dirent[] = [];
  try {
    entries = readdirSync(folder, { withFileTypes: true });
  } catch (cause) {
    onUnreadable(cause, folder);
  }
  for (const entry of entries.sort((a, b) => compareStrings(a.name, b.name))) {
    if (entry.name.startsWith(".") || entry.name === "node_modules") continue;
    if (entry.isDirectory()) yield* filesBelow(join(folder, entry.name), onUnreadable);
    else yield join(folder, entry.name);
  }
}
