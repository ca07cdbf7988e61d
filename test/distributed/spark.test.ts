import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { afterEach, describe, expect, test, vi } from "vitest";
import { loadConfiguration } from "../../src/connectors/index.js";
import { sparkSettings } from "../../src/distributed/spark/settings.js";
import { folderWith } from "../support/folder.js";
import { run } from "../support/run.js";

const PROGRAM = `@executionMode("distributed"). a(1). @output("a").`;

const settingsOf = (properties: string) =>
  sparkSettings(loadConfiguration(folderWith({ "vadalog.properties": properties })), "scratch");

afterEach(() => void vi.unstubAllEnvs());

describe("settings", () => {
  test("by default Spark runs on this machine, on loopback and without its web UI", () => {
    const { master, others } = settingsOf("");
    expect(master).toBe("local[*]");
    expect(others).toMatchObject({ "spark.driver.bindAddress": "127.0.0.1", "spark.ui.enabled": "false" });
  });

  test("spark.* keys pass through, and no secret goes on the command line", () => {
    const { launch, others } = settingsOf(
      "spark.master=yarn\nspark.driver.memory=3g\nspark.hadoop.fs.s3a.secret.key=k\npostgres.host=h\nspark.sql.ansi.enabled=false",
    );
    expect(launch).toEqual({ "spark.master": "yarn", "spark.driver.memory": "3g" });
    expect(others).toMatchObject({ "spark.hadoop.fs.s3a.secret.key": "k", "spark.sql.ansi.enabled": "true" });
    expect(Object.keys(others).filter((key) => /postgres|bindAddress/.test(key))).toEqual([]);
  });

  test("a variable that is not set is an error", () => {
    expect(() => settingsOf("spark.master=${VADALOG_NO_SUCH_MASTER}")).toThrow(
      /VADALOG_NO_SUCH_MASTER, which is not set/,
    );
  });
});

describe("Spark cannot start", () => {
  test("without Python, the message says what to install", async () => {
    vi.stubEnv("PYSPARK_DRIVER_PYTHON", "vadalog-no-such-python");
    const { exitCode, stderr } = await run(PROGRAM);
    expect([exitCode, stderr]).toEqual([4, expect.stringMatching(/needs Python.*\n.*pip install pyspark/)]);
  });

  test("an unreachable master is reported at once", async () => {
    const server = createServer().listen(0, "127.0.0.1");
    await once(server, "listening");
    const master = `spark://127.0.0.1:${(server.address() as AddressInfo).port}`;
    await once(server.close(), "close");
    const { exitCode, stderr } = await run(PROGRAM, { files: { "vadalog.properties": `spark.master=${master}` } });
    expect([exitCode, stderr]).toEqual([
      4,
      expect.stringContaining(`cannot reach the Spark master ${master}: nothing listens`),
    ]);
  });
});
