import { afterAll, beforeAll } from "vitest";
import { type PostgresServer, startPostgres } from "../support/postgres.js";
import { describeSqlBodies } from "./database-suite.js";

let server: PostgresServer;

beforeAll(async () => {
  server = await startPostgres();
  await server.query("create extension citext");
});
afterAll(() => server?.stop());

describeSqlBodies(
  () => ({ source: `postgresql url='${server.url}'`, outer: "public", query: server.query, caselessText: "citext" }),
  { quote: '"', timestamp: "timestamp" },
);
