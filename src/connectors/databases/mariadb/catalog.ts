// What information_schema says of tables and foreign keys.
import { OTHER } from "../sql/codecs.js";
import type { ForeignKey, SqlColumn, Table } from "../sql/dialect.js";
import { MARIADB } from "./dialect.js";
import { lossOfDeclared } from "./types.js";

/** Runs a statement, and gives its cells as text. */
type Ask = (text: string, ...values: string[]) => Promise<(string | null)[][]>;

const TABLE = `
  SELECT t.table_schema, t.table_name, t.table_type, e.transactions
  FROM information_schema.tables t LEFT JOIN information_schema.engines e ON e.engine = t.engine
  WHERE t.table_schema = ? AND t.table_name = ?`;

const VIEW = "SELECT view_definition FROM information_schema.views WHERE table_schema = ? AND table_name = ?";

const TRIGGER = "SELECT 1 FROM information_schema.triggers WHERE event_object_schema = ? AND event_object_table = ?";

const REFERENCES = `
  SELECT table_schema, table_name, constraint_name, column_name, referenced_column_name
  FROM information_schema.key_column_usage WHERE referenced_table_schema = ? AND referenced_table_name = ?
  ORDER BY table_schema, table_name, constraint_name, ordinal_position`;

const RULES = `
  SELECT delete_rule, update_rule FROM information_schema.referential_constraints
  WHERE constraint_schema = ? AND table_name = ? AND constraint_name = ?`;

/** The server keeps a view's text with each table's name quoted and qualified. */
const TABLE_IN_VIEW = /(?:from|join)[ (]+`((?:[^`]|``)+)`\.`((?:[^`]|``)+)`/g;

interface Entry {
  readonly schema: string;
  readonly name: string;
  readonly isView: boolean;
  readonly hasNoTransactions: boolean;
}

export function qualified(schema: string, name: string): string {
  return `${MARIADB.quote(schema)}.${MARIADB.quote(name)}`;
}

/** Completes the columns of `SELECT *`. A temporary table has no entry in information_schema. */
export async function describeTable(
  ask: Ask,
  schema: string,
  name: string,
  selected: readonly SqlColumn[],
): Promise<Table> {
  const declared = (await ask(`SHOW COLUMNS FROM ${qualified(schema, name)}`)).map(([column, type, , key, , extra]) => {
    const known = selected.find((candidate) => candidate.name === column);
    const generated = /\b(VIRTUAL|STORED|PERSISTENT)\b/.test(extra ?? "") ? ("computed" as const) : undefined;
    const loss = lossOfDeclared(type ?? "") ?? known?.loss;
    return {
      name: column ?? "",
      codec: OTHER,
      ...known,
      loss,
      generated,
      isKey: key === "PRI",
      isVisible: known !== undefined,
    };
  });
  const entries = await entriesUnder(ask, schema, name);
  const isView = entries[0]?.isView ?? false;
  const primaryKey = declared.filter(({ isKey }) => isKey && !isView);
  return {
    name: entries.length > 0 ? qualified(entries[0].schema, entries[0].name) : qualified(schema, name),
    columns: declared.filter(({ isVisible }) => isVisible),
    primaryKey,
    rowId: primaryKey,
    isView,
    hasHiddenState: declared.length > selected.length || (await ask(TRIGGER, schema, name)).length > 0,
    hasNoTransactions: entries.some(({ hasNoTransactions }) => hasNoTransactions),
    references: async () => {
      const keys: ForeignKey[] = [];
      for (const entry of entries) keys.push(...(await referencesTo(ask, entry)));
      return keys;
    },
  };
}

/** The table, and for a view everything that it is made of. */
async function entriesUnder(ask: Ask, schema: string, name: string): Promise<Entry[]> {
  const [found] = await ask(TABLE, schema, name);
  if (!found) return [];
  const isView = found[2] === "VIEW";
  const entries = [{ schema: found[0] ?? "", name: found[1] ?? "", isView, hasNoTransactions: found[3] === "NO" }];
  const definition = isView ? ((await ask(VIEW, schema, name))[0]?.[0] ?? "") : "";
  for (const [, ...names] of definition.matchAll(TABLE_IN_VIEW)) {
    const [database, table] = names.map((quoted) => quoted.replaceAll("``", "`"));
    entries.push(...(await entriesUnder(ask, database, table)));
  }
  return entries;
}

async function referencesTo(ask: Ask, { schema, name }: Entry): Promise<ForeignKey[]> {
  const rows = (await ask(REFERENCES, schema, name)) as string[][];
  const keys: ForeignKey[] = [];
  for (const key of new Set(rows.map((row) => JSON.stringify(row.slice(0, 3))))) {
    const parts = rows.filter((row) => JSON.stringify(row.slice(0, 3)) === key);
    const [database, table, constraint] = parts[0];
    // MariaDB shows the rules only to a user who may change that table.
    const [rules = ["CASCADE", "CASCADE"]] = await ask(RULES, database, table, constraint);
    const [actsOnDelete, actsOnUpdate] = rules.map((rule) => rule !== "RESTRICT" && rule !== "NO ACTION");
    const [columns, referenced] = [3, 4].map((at) => parts.map((row) => row[at]));
    keys.push({ table: qualified(database, table), columns, referenced, actsOnDelete, actsOnUpdate });
  }
  return keys;
}
