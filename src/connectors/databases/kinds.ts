import type { Kind, Option } from "../connector.js";
import { checkServer, checkSqlite } from "./checks.js";
import { SERVER_SETTINGS, SQLITE_SETTINGS, sqliteSettingsOf } from "./settings.js";

const SERVER_OPTIONS: readonly Option[] = SERVER_SETTINGS.map((name) => ({ name }));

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
    options: SQLITE_SETTINGS.map((name) => ({ name })),
    changes: true,
    check: checkSqlite,
    databaseFile: (location) => sqliteSettingsOf(location).file,
    load: async () => (await import("./sqlite/session.js")).connector,
  },
  {
    names: ["neo4j"],
    family: "database",
    options: SERVER_OPTIONS,
    check: checkServer,
    load: async () => (await import("./neo4j/connector.js")).connector,
  },
];
