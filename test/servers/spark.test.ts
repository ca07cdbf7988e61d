import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { loadConfiguration } from "../../src/connectors/index.js";
import { INTEGER } from "../../src/core/types.js";
import { type Cluster, fetchAll } from "../../src/distributed/cluster.js";
import { startSpark } from "../../src/distributed/spark/start.js";
import { combine, newRows } from "../../src/distributed/sql/tables.js";
import { expectExample, runOn, type Starter, testRandomPrograms } from "../distributed/differential.js";
import { expectSameValues, FORMULAS } from "../distributed/formulas.js";
import { testLateRefusals } from "../distributed/late-refusals.js";
import { PROGRAMS } from "../distributed/programs.js";
import { testFileTargets } from "../distributed/targets.js";
import { testUris } from "../distributed/uris.js";
import { exported } from "./exported.js";
import { testDatabases } from "./spark-databases.js";

let spark: Cluster;
/** Every run of this file shares one application. */
const onSpark: Starter = async () => ({ ...spark, close: async () => {} });

beforeAll(async () => {
  const workingDirectory = import.meta.dirname;
  const own = loadConfiguration(workingDirectory, "spark.properties");
  const drivers = ["spark.driver.extraClassPath", `${exported("TEST_JDBC_JARS")}/*`] as const;
  const configuration = { ...own, properties: new Map([...own.properties, drivers]) };
  spark = await startSpark({ workingDirectory, configuration, sandbox: false, warn: () => {} });
});
afterAll(() => spark?.close());

test("checkpoints keep their partitioning, so a round by the key shuffles nothing", async () => {
  const types = [INTEGER, INTEGER];
  const deltas = ["delta_1", "delta_2"].map((source) => ({ source, types, rows: 9 }));
  for (const { source } of deltas)
    await spark.store(source, newRows(["SELECT id AS c0, id AS c1 FROM range(9)"], undefined, 0));
  const round = newRows(["SELECT c0, c1 + 1 AS c1 FROM delta_2"], combine(deltas, types), 0);
  const [[plan]] = await fetchAll(spark, `EXPLAIN ${round}`);
  expect(plan).toContain("LeftAnti");
  expect(plan).not.toContain("Exchange");
});

describe("Spark gives the local answers", () => {
  test.each(Object.entries(PROGRAMS))("%s", (_, example) => expectExample(onSpark, example));
});

describe("Spark gives the local answers to random programs", () => testRandomPrograms(onSpark, 2));

describe("executors write files", () => testFileTargets(onSpark));

describe("Spark reads and writes URIs", () => testUris(onSpark));

describe("refused before any reasoning", () => {
  testLateRefusals(onSpark);

  test("a SQL body that Spark types otherwise than DuckDB", async () => {
    const text = `d(2024-01-01). m(D) :- d(D), 1 / 0 > 0.\nb() <- SELECT m_0 - d_0 FROM m, d. @output("b").`;
    const { exitCode, stderr } = await runOn(onSpark, text);
    expect([exitCode, stderr]).toEqual([1, expect.stringMatching(/^main.vada:2:.* a result of the type interval/)]);
  });
});

describe("executors read and write tables", () => testDatabases(onSpark));

describe("Spark computes the local values", () => {
  test.each(FORMULAS.map((one) => [one[0], one] as const))("%s", (_, one) => expectSameValues(spark, one));
});
