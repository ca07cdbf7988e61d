import { warning } from "../../../core/diagnostic.js";
import type { ConnectorContext, Location, Target } from "../../connector.js";
import { dataFault, labelOf } from "../faults.js";
import type { SqliteConnection } from "./driver.js";

/** The tables with a foreign key: one table itself if asked for, and those that refer to it if asked for. */
const KEYED_TABLES = `
  SELECT DISTINCT m.name FROM main.sqlite_master m JOIN pragma_foreign_key_list(m.name) k
  WHERE m.type = 'table' AND (m.name = ? COLLATE NOCASE OR k."table" = ? COLLATE NOCASE)`;

/** Rows of a table WITHOUT ROWID can only be counted. */
const BROKEN = `SELECT "table", "rowid" AS id, fkid, parent, count(*) AS n FROM pragma_foreign_key_check(?, 'main') GROUP BY 2, 3`;

const NEWLY_BROKEN = `
  SELECT parent FROM (${BROKEN} UNION ALL SELECT "table", id, fkid, parent, -n FROM vadalog_broken WHERE "table" = ?)
  GROUP BY id, fkid HAVING sum(n) > 0 LIMIT 1`;

/** Finds the foreign keys that a write has broken, as against those that were broken before it. */
export class KeyWatch {
  /** For each table, the first target that may break its keys. */
  private readonly watched = new Map<string, Location>();

  constructor(private readonly database: SqliteConnection) {}

  /** Call it before anything is written. */
  async watch({ location, change, saveMode }: Target): Promise<void> {
    const { database, watched } = this;
    const asChild = change?.kind === "delete" ? null : location.inner;
    const asParent = change || saveMode === "overwrite" ? location.inner : null;
    for (const row of await database.all(KEYED_TABLES, [asChild, asParent])) {
      const name = String(row.name);
      if (watched.has(name)) continue;
      await database.all(`CREATE TEMPORARY TABLE IF NOT EXISTS vadalog_broken ("table", id, fkid, parent, n)`);
      try {
        await database.all(`INSERT INTO vadalog_broken ${BROKEN}`, [name]);
        watched.set(name, location);
      } catch (cause) {
        // Nothing can check a key that refers to columns which are not unique.
        if (!String(cause).includes("foreign key mismatch")) throw cause;
      }
    }
  }

  /** With keys switched on, this finds only the deferred ones, which would fail the commit. */
  async report(enforcesKeys: boolean, warn: ConnectorContext["warn"]): Promise<void> {
    for (const [name, location] of this.watched) {
      const [broken] = await this.database.all(NEWLY_BROKEN, [name, name]);
      if (!broken) continue;
      const message = `writing the ${labelOf(location)} leaves a row of ${name} without its row in ${broken.parent}`;
      if (enforcesKeys) throw dataFault(location, "foreign-key", message);
      const hint = "SQLite checks foreign keys only if asked: the option foreignKeys=true makes this an error";
      warn(warning("foreign-key", message, { span: location.span, hint }));
    }
  }
}
