import type { Connector, Kind, Location, Option } from "../connector.js";
import { checkDatabaseFile, checkDuckDb, checkServer } from "./checks.js";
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
  fileDatabase("sqlite", SQLITE_FLAGS, checkDatabaseFile, () => import("./sqlite/session.js")),
  fileDatabase("duckdb", [], checkDuckDb, () => import("./duckdb/session.js")),
  {
    names: ["redshift"],
    family: "database",
    options: SERVER_OPTIONS,
    check: checkServer,
    load: async () => (await import("./postgres/redshift.js")).connector,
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

function fileDatabase(
  name: string,
  flags: readonly string[],
  check: Kind["check"],
  load: () => Promise<{ readonly connector: Connector }>,
): Kind {
  const databaseFile = (location: Location): string => sqliteSettingsOf(location).file;
  return {
    names: [name],
    family: "database",
    options: optionsOf(SQLITE_SETTINGS, flags),
    changes: true,
    check,
    databaseFile,
    load: async () =>
      (await import("../web/downloaded-database.js")).withDownloads((await load()).connector, databaseFile),
  };
}
