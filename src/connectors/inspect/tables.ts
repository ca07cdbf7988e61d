// Lists the tables behind what `vadalog inspect` is given: a file, a folder, a workbook or a database.

import { closeSync, existsSync, openSync, readdirSync, readSync, statSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import type { Binding } from "../../analysis/declarations.js";
import { ExitCode, failure } from "../../core/diagnostic.js";
import { cellText } from "../cells.js";
import { resolveOrFail } from "../check.js";
import type { Cell, ConnectorContext, Kind, Sink } from "../connector.js";
import { fileFailure } from "../file-errors.js";
import { extensionOf } from "../files/extension.js";
import { FILE_KINDS, kindOfFile } from "../files/kinds.js";
import { sourceFiles } from "../files/locate.js";
import { resolveEndpoint } from "../registry.js";

export interface FoundTable {
  readonly binding: Binding;
  /** What its file, sheet or table is called. */
  readonly title: string;
  /** What a comment calls it. It holds no password. */
  readonly label: string;
}

const URL_SCHEME = /^(?:jdbc:)?(postgres|mariadb|mysql|neo4j|bolt|sqlite)(?:ql|\+s|\+ssc)?:/i;
const SIGNATURE_BYTES = 16;
const SIGNATURES: readonly (readonly [RegExp, string])[] = [
  [/^SQLite format 3/, "sqlite"],
  [/^PAR1/, "parquet"],
  [/^PK\cC\cD/, "excel"],
];

/** Each gives the schema and the name of every table and view that is not the system's own. */
const LISTINGS: Readonly<Record<string, string>> = {
  sqlite:
    "SELECT '', name FROM sqlite_master WHERE type IN ('table', 'view') AND substr(name, 1, 7) <> 'sqlite_' ORDER BY 2",
  postgres: `SELECT table_schema::text, table_name::text FROM information_schema.tables
    WHERE table_schema NOT IN ('pg_catalog', 'information_schema') ORDER BY 1, 2`,
  mariadb: `SELECT table_schema, table_name FROM information_schema.tables WHERE table_schema = coalesce(database(), table_schema)
    AND table_schema NOT IN ('information_schema', 'mysql', 'performance_schema', 'sys') ORDER BY 1, 2`,
  neo4j: `CALL {
      MATCH (n) UNWIND labels(n) AS label RETURN DISTINCT '(:' + label + ')' AS pattern
      UNION MATCH (a)-[r]->(b) UNWIND labels(a) AS start UNWIND labels(b) AS finish
      RETURN DISTINCT '(:' + start + ')-[' + type(r) + ']->(:' + finish + ')' AS pattern
    } RETURN '' AS schema, pattern ORDER BY pattern`,
};

export async function tablesOf(place: string, context: ConnectorContext): Promise<FoundTable[]> {
  const scheme = URL_SCHEME.exec(place)?.[1].toLowerCase();
  if (scheme !== undefined) {
    const kind = { mysql: "mariadb", bolt: "neo4j" }[scheme] ?? scheme;
    return databaseTables({ kind, options: new Map([["url", place]]), outer: "", inner: "", isQuery: false }, context);
  }
  if (/^[\w:+]{2,}:\/\//.test(place)) {
    const hint = "it takes postgres://, mariadb://, mysql://, neo4j:// and sqlite: URLs, and the paths of files";
    throw failure(
      ExitCode.program,
      "unknown-kind",
      `inspect cannot open a URL that starts with ${place.split("//")[0]}`,
      { hint },
    );
  }
  const path = resolve(context.workingDirectory, place);
  const bare = { options: new Map<string, string>(), outer: "", inner: "", isQuery: false };
  if (!existsSync(path) && context.configuration.sources.has(place))
    return databaseTables({ ...bare, kind: place }, context);
  try {
    const kind = kindAt(path);
    if (kind === "sqlite") return await databaseTables({ ...bare, kind, outer: place }, context);
    const binding = { ...bare, kind, outer: dirname(place), inner: basename(place) };
    const title = place === "-" ? "input" : basename(place).replace(/(?:\.\w+)?(?:\.gz)?$/i, "");
    const table = { binding, title, label: place === "-" ? "stdin" : place };
    return kind === "excel" ? await sheetsOf(table, context) : [table];
  } catch (cause) {
    throw fileFailure(cause, "read", place);
  }
}

/** By a file's first bytes, or else by its name. A folder has the kind of its first part. */
function kindAt(path: string): string {
  const stats = statSync(path, { throwIfNoEntry: false });
  const byName = (name: string): Kind | undefined =>
    FILE_KINDS.find(({ extensions }) => extensions?.includes(extensionOf(name)));
  if (stats?.isDirectory()) {
    const kinds = readdirSync(path, { recursive: true, encoding: "utf8" }).sort().map(byName);
    return kinds.find(Boolean)?.names[0] ?? "csv";
  }
  const start = stats?.isFile() ? firstBytes(path) : "";
  if (!byName(path) && /^\s*[[{]/.test(start)) return "json";
  return SIGNATURES.find(([signature]) => signature.test(start))?.[1] ?? kindOfFile(path).names[0];
}

function firstBytes(path: string): string {
  const descriptor = openSync(path, "r");
  try {
    const bytes = Buffer.alloc(SIGNATURE_BYTES);
    return bytes.toString("latin1", 0, readSync(descriptor, bytes));
  } finally {
    closeSync(descriptor);
  }
}

async function sheetsOf({ binding, title, label }: FoundTable, context: ConnectorContext): Promise<FoundTable[]> {
  const { kind, location } = resolveOrFail(binding, "read", context);
  const [file] = sourceFiles(location, kind.extensions ?? [], context);
  const { tabs } = await (await import("../files/xlsx/workbook.js")).openWorkbook(file, context);
  const sheets = tabs.filter(({ part }) => part !== undefined);
  return sheets.map(({ name }) => ({
    binding: { ...binding, options: new Map([["sheet", name]]) },
    title: sheets.length === 1 ? title : name,
    label: `${label}, sheet ${name}`,
  }));
}

async function databaseTables(database: Binding, context: ConnectorContext): Promise<FoundTable[]> {
  const listing = LISTINGS[resolveEndpoint(database, context.configuration)?.location.kind ?? ""] ?? "";
  const query: Binding = { ...database, inner: listing, isQuery: true };
  const { kind, location } = resolveOrFail(query, "read", context);
  const tables: FoundTable[] = [];
  const add = (cells: ArrayLike<Cell>): void => {
    const [schema, inner] = Array.from(cells, (cell) => cellText(cell ?? ""));
    const binding = { ...database, outer: schema || database.outer, inner };
    tables.push({ binding, title: inner, label: `${location.kind} table ${schema && `${schema}.`}${inner}` });
  };
  const sink: Sink = {
    mappedNames: [],
    arity: 2,
    freshNull: () => ({ kind: "null", label: 0 }),
    open: () => ({ wanted: [0, 1], filters: [], add }),
  };
  await (await kind.load()).read(location, sink, context);
  return tables;
}
