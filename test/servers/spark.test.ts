import { afterAll, beforeAll, describe, test } from "vitest";
import { loadConfiguration } from "../../src/connectors/index.js";
import type { Cluster } from "../../src/distributed/cluster.js";
import { startSpark } from "../../src/distributed/spark/start.js";
import { expectExample, type Starter, testRandomPrograms } from "../distributed/differential.js";
import { expectSameValues, FORMULAS } from "../distributed/formulas.js";
import { PROGRAMS } from "../distributed/programs.js";
import { testFileTargets } from "../distributed/targets.js";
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

describe("Spark gives the local answers", () => {
  test.each(Object.entries(PROGRAMS))("%s", (_, example) => expectExample(onSpark, example));
});

describe("Spark gives the local answers to random programs", () => testRandomPrograms(onSpark, 2));

describe("executors write files", () => testFileTargets(onSpark));

describe("executors read and write tables", () => testDatabases(onSpark));

describe("Spark computes the local values", () => {
  test.each(FORMULAS.map((one) => [one[0], one] as const))("%s", (_, one) => expectSameValues(spark, one));
});
