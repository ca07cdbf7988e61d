import { join } from "node:path";
import mysql from "mysql2/promise";
import neo4j from "neo4j-driver";
import pg from "pg";
import sqlite3 from "sqlite3";
import { onTestFinished, test } from "vitest";
import { OPEN_ENDED } from "../properties/seeds.js";
import { folderWith } from "../support/folder.js";
import { startPostgres } from "../support/postgres.js";
import { exported } from "./exported.js";
import { checkRoundTrips, type Server } from "./round-trip/property.js";
import {
  MARIADB_TYPES,
  MYSQL_TYPES,
  NEO4J_TYPES,
  POSTGRES_SETUP,
  POSTGRES_TYPES,
  SQLITE_TYPES,
  type Type,
} from "./round-trip/types.js";

const ROUNDS = 2;

function sqlServer(
  source: string,
  types: readonly Type[],
  query: (sql: string) => Promise<unknown[][]>,
  spell: (column: string) => string,
): Server {
  return {
    place: (options) => `"${source} ${options}",""`,
    types,
    changes: true,
    fill: async ({ hasKey, types, rows }) => {
      const columns = types.map(({ name }, at) => `c${at} ${name}`);
      await query("drop table if exists trip");
      await query(`create table trip (id integer ${hasKey ? "primary key" : ""}, mark integer, ${columns})`);
      for (const [id, row] of rows.entries()) await query(`insert into trip values (${id}, 0, ${row})`);
    },
    dump: ({ types }) => query(`select id, mark, ${types.map((_, at) => spell(`c${at}`))} from trip order by id`),
  };
}

test("SQLite", OPEN_ENDED, async () => {
  const file = join(folderWith(), "trip.db");
  const client = new sqlite3.Database(file).exec("pragma synchronous = off");
  onTestFinished(() => client.close());
  const query = (text: string) =>
    new Promise<unknown[][]>((done, fail) => {
      client.all<object>(text, (cause, found) => (cause ? fail(cause) : done(found.map(Object.values))));
    });
  const spell = (column: string) => `quote(${column}), hex(${column})`;
  await checkRoundTrips(sqlServer(`sqlite database='${file}'`, SQLITE_TYPES, query, spell), ROUNDS);
});

test("PostgreSQL", OPEN_ENDED, async () => {
  const server = await startPostgres();
  onTestFinished(server.stop);
  await server.query(POSTGRES_SETUP);
  const client = new pg.Client(server.url);
  await client.connect();
  onTestFinished(() => client.end());
  const query = async (text: string) => (await client.query({ text, rowMode: "array" })).rows;
  const spell = (column: string) => `row(${column})::text`;
  await checkRoundTrips(sqlServer(`postgres url='${server.url}'`, POSTGRES_TYPES, query, spell), ROUNDS);
});

test("MariaDB, or MySQL if the URL is that of one", OPEN_ENDED, async () => {
  const uri = exported("TEST_MARIADB_URL");
  const client = await mysql.createConnection({ uri, rowsAsArray: true, charset: "utf8mb4" });
  onTestFinished(() => client.end());
  const query = async (text: string) => (await client.query(text))[0] as unknown[][];
  await query("set sql_mode = 'STRICT_ALL_TABLES'");
  const types = String(await query("select version()")).includes("MariaDB") ? MARIADB_TYPES : MYSQL_TYPES;
  const server = sqlServer(`mariadb url='${uri}'`, types, query, String);
  // The text of a FLOAT has only six digits.
  const spell = ({ name }: Type, at: number) => (name === "float" ? `c${at} + 0e0` : `hex(cast(c${at} as binary))`);
  const dump: Server["dump"] = ({ types }) => query(`select id, mark, ${types.map(spell)} from trip order by id`);
  await checkRoundTrips({ ...server, dump }, ROUNDS);
});

test("Neo4j", OPEN_ENDED, async () => {
  const url = exported("TEST_NEO4J_URL");
  const { host, username, password } = new URL(url);
  const driver = neo4j.driver(`bolt://${host}`, neo4j.auth.basic(username, password));
  onTestFinished(() => driver.close());
  const cypher = async (text: string) =>
    (await driver.executeQuery(text, { bytes: Int8Array.of(0, -1) })).records.map((record) => [...record.values()]);
  const server: Server = {
    place: (options) => `"neo4j url='${url}' ${options}","neo4j"`,
    types: NEO4J_TYPES,
    mapping: (predicate, columns, hasKey) =>
      columns
        .map((name, at) => `@mapping("${predicate}",${at},"${name}${hasKey && at === 0 ? "(ID)" : ""}","any").`)
        .join(" "),
    changes: false,
    fill: async ({ rows }) => {
      await cypher("MATCH (e:trip) DELETE e");
      const nodes = rows.map((row, id) => `(:trip {id: ${id}, mark: 0, ${row.map((cell, at) => `c${at}: ${cell}`)}})`);
      await cypher(`CREATE ${nodes}`);
    },
    dump: async ({ types }) => {
      const cells = types.map((_, at) => `e.c${at}, valueType(e.c${at})`);
      const rows = await cypher(`MATCH (e:trip) RETURN e.id, e.mark, ${cells} ORDER BY e.id`);
      return rows.map(([id, mark, ...rest]) => [id.toNumber(), mark.toNumber(), ...rest]);
    },
  };
  await checkRoundTrips(server, ROUNDS);
});
