import type { Kind, Location, Option } from "../connector.js";
import { checkServer, checkSqlite } from "./checks.js";
import { SERVER_FLAGS, SERVER_SETTINGS, SQLITE_FLAGS, SQLITE_SETTINGS, sqliteSettingsOf } from "./settings.js";

const SERVER_OPTIONS: readonly Option[] = optionsOf(SERVER_SETTINGS, SERVER_FLAGS);

export const DATABASE_KINDS: readonly Kind[] = [
  {
    names: ["postgres", "postgresql"],
    family: "database",
    options: SERVER_OPTIONS,
    changes: true,
    check: checkServer,
    load: async () => (await import("./postgres/session.js")).connector,
  },
  {
    names: ["mariadb", "mysql"],
    family: "database",
    options: SERVER_OPTIONS,
    changes: true,
    check: checkServer,
    load: async () => (await import("./mariadb/session.js")).connector,
  },
  {
    names: ["sqlite"],
    family: "database",
    options: optionsOf(SQLITE_SETTINGS, SQLITE_FLAGS),
    changes: true,
    check: checkSqlite,
    databaseFile: sqliteFileOf,
    load: async () =>
      (await import("../web/downloaded-database.js")).withDownloads(
        (await import("./sqlite/session.js")).connector,
        sqliteFileOf,
      ),
  },
  {
    names: ["neo4j"],
    family: "database",
    options: SERVER_OPTIONS,
    check: checkServer,
    load: async () => (await import("./neo4j/connector.js")).connector,
  },
];

function optionsOf(settings: readonly string[], flags: readonly string[]): Option[] {
  return [...settings.map((name) => ({ name })), ...flags.map((name) => ({ name, values: ["true", "false"] }))];
}

function sqliteFileOf(location: Location): string {
  return sqliteSettingsOf(location).file;
}
