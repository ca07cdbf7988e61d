import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { redactSecrets } from "../../core/secrets.js";

export const HISTORY_SIZE: number = 1000;
const PRIVATE = { mode: 0o600 };

/** The lines that were typed in earlier sessions. One that cannot be read or written only costs the history. */
export class HistoryFile {
  private readonly path: string = process.env.VADALOG_HISTORY ?? join(homedir(), ".vadalog_history");

  /** The newest line first. */
  read(): string[] {
    try {
      const lines = readFileSync(this.path, "utf8").split("\n").slice(0, -1);
      const kept = lines.slice(-HISTORY_SIZE);
      if (lines.length > 2 * HISTORY_SIZE) writeFileSync(this.path, `${kept.join("\n")}\n`, PRIVATE);
      return kept.reverse();
    } catch {
      return [];
    }
  }

  /** A line with a password in it is not kept. */
  add(line: string): void {
    try {
      if (line.trim() !== "" && redactSecrets(line) === line) appendFileSync(this.path, `${line}\n`, PRIVATE);
    } catch {
      // The line is still in the history of this session.
    }
  }
}
