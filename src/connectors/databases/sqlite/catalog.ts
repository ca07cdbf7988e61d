// What SQLite's pragmas say of tables and foreign keys.
import { INTEGER } from "../sql/codecs.js";
import type { ForeignKey, SqlColumn, Table } from "../sql/dialect.js";
import { SQLITE } from "./dialect.js";
import type { SqliteConnection } from "./driver.js";
import { sqlTypeOf } from "./types.js";

const TABLE = `
  SELECT name, type, wr AS withoutRowid, strict,
    EXISTS (SELECT 1 FROM main.sqlite_master m WHERE m.type = 'trigger' AND m.tbl_name = l.name COLLATE NOCASE) AS hasHiddenState
  FROM pragma_table_list(?) l WHERE schema = 'main'`;

/** A key that names no columns refers to the primary key. A view's triggers may delete from any table. */
const REFERENCES = `
  SELECT m.name AS child, k.on_delete AS onDelete, k.on_update AS onUpdate,
    json_group_array(k."from") AS columns,
    json_group_array(coalesce(k."to", (SELECT name FROM pragma_table_info(k."table") WHERE pk = k.seq + 1))) AS referenced
  FROM main.sqlite_master m JOIN pragma_foreign_key_list(m.name) k
  WHERE m.type = 'table' AND (k."table" = ? COLLATE NOCASE OR ?)
  GROUP BY m.name, k.id`;

/** A column of the table may have taken any of these. */
const ROWID_NAMES: readonly string[] = ["rowid", "_rowid_", "oid"];

interface DeclaredColumn extends SqlColumn {
  readonly isKey: boolean;
}

export function qualified(name: string): string {
  return `main.${SQLITE.quote(name)}`;
}

/** In a strict table, the type ANY has no affinity. */
export async function columnsOf(
  database: SqliteConnection,
  schema: string,
  name: string,
  isStrict: boolean = false,
): Promise<DeclaredColumn[]> {
  const rows = await database.all("SELECT * FROM pragma_table_xinfo(?, ?) WHERE hidden <> 1", [name, schema]);
  return rows.map((row) => ({
    name: String(row.name),
    ...sqlTypeOf(isStrict && row.type === "ANY" ? "" : String(row.type)),
    generated: row.hidden === 0 ? undefined : "computed",
    isKey: row.pk !== 0,
  }));
}

/** `enforcesKeys` says whether the connection has foreign keys switched on. */
export async function tableOf(
  database: SqliteConnection,
  name: string,
  enforcesKeys: boolean,
): Promise<Table | undefined> {
  const [found] = await database.all(TABLE, [name]);
  if (!found) return undefined;
  const columns = await columnsOf(database, "main", name, found.strict === 1);
  const primaryKey = columns.filter(({ isKey }) => isKey);
  const isView = found.type === "view";
  const rowid = ROWID_NAMES.find((candidate) => columns.every((column) => column.name.toLowerCase() !== candidate));
  const acts = (rule: unknown): boolean => enforcesKeys && rule !== "NO ACTION" && rule !== "RESTRICT";
  const references = async (): Promise<ForeignKey[]> =>
    (await database.all(REFERENCES, [name, Number(isView)]))
      .map((row) => ({
        table: qualified(String(row.child)),
        columns: JSON.parse(String(row.columns)),
        referenced: JSON.parse(String(row.referenced)),
        actsOnDelete: acts(row.onDelete),
        actsOnUpdate: acts(row.onUpdate),
      }))
      // SQLite lets a key refer to columns that are not there.
      .filter(({ referenced }) => isView || referenced.every((column: string | null) => hasColumn(columns, column)));
  return {
    name: qualified(String(found.name)),
    columns,
    primaryKey,
    rowId: isView || found.withoutRowid || !rowid ? primaryKey : [{ name: rowid, codec: INTEGER }],
    isView,
    hasHiddenState: found.hasHiddenState === 1 || found.type === "virtual",
    references,
  };
}

function hasColumn(columns: readonly SqlColumn[], name: string | null): boolean {
  return columns.some((column) => column.name.toLowerCase() === name?.toLowerCase());
}
