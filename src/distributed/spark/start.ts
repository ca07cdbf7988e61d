import { mkdirSync, rmSync } from "node:fs";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import type { ConnectorContext } from "../../connectors/index.js";
import { temporaryPath } from "../../connectors/replace-file.js";
import { warning } from "../../core/diagnostic.js";
import { type Cluster, JobFailure } from "../cluster.js";
import { startFailure, unreachableMaster } from "./faults.js";
import { RelayProcess } from "./process.js";
import { isOnThisMachine, type SparkSettings, sparkSettings } from "./settings.js";

const CONNECT_TIMEOUT_MS = 5000;

/** Starts a Spark application. The signal ends it, and whatever request is under way then fails. */
export async function startSpark(context: ConnectorContext, signal?: AbortSignal): Promise<Cluster> {
  const scratch = temporaryPath(tmpdir(), "vadalog-spark");
  const settings = sparkSettings(context.configuration, scratch);
  const { master, launch, others } = settings;
  await requireMaster(master);
  warnOfLocalCheckpoints(settings, context);

  context.temporaryFile?.(scratch);
  mkdirSync(scratch, { mode: 0o700 });
  const loopback = { SPARK_LOCAL_IP: "127.0.0.1", SPARK_LOCAL_HOSTNAME: "127.0.0.1" };
  const relay = new RelayProcess(context.workingDirectory, scratch, isOnThisMachine(master) ? loopback : {});
  const close = async (): Promise<void> => {
    await relay.close();
    rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
  };
  if (signal?.aborted) void relay.close();
  signal?.addEventListener("abort", () => void relay.close());
  try {
    return {
      applicationId: await relay.request(["start", launch, others]),
      files: {
        find: (pattern) => relay.request(["find", pattern]),
        read: async (...range) => Buffer.from(await relay.request<string>(["read", ...range]), "base64"),
        makeTemporary: (path) => relay.request(["temporary", path]),
        move: (source, target) => relay.request(["move", source, target]),
        remove: (path) => relay.request(["remove", path]),
      },
      store: (name, sql) => relay.request(["store", name, sql]),
      fetch: (sql, onRow) => relay.request(["fetch", sql], onRow),
      define: (name, source) => relay.request(["define", name, source]),
      write: (sql, target, names) => relay.request(["write", sql, target, names]),
      drop: (names) => relay.request(["drop", names]),
      close,
    };
  } catch (cause) {
    await close();
    throw cause instanceof JobFailure ? startFailure(cause.message, relay.log, master) : cause;
  }
}

/** Spark would keep trying a standalone master for a minute. */
async function requireMaster(master: string): Promise<void> {
  const addresses = /^spark:\/\/(.+)/.exec(master)?.[1].split(",") ?? [];
  const problems = await Promise.all(addresses.map(problemWith));
  if (addresses.length > 0 && !problems.includes(undefined)) throw unreachableMaster(master, problems[0] as string);
}

function problemWith(address: string): Promise<string | undefined> {
  const [, host, port] = /^\[?(.+?)\]?:(\d{1,5})$/.exec(address) ?? [];
  if (!host || Number(port) > 65_535) return Promise.resolve("write it as spark://host:port");
  return new Promise((resolve) => {
    const socket = connect({ host, port: Number(port), timeout: CONNECT_TIMEOUT_MS });
    const settle = (problem: string | undefined): void => {
      socket.destroy();
      resolve(problem);
    };
    socket.on("connect", () => settle(undefined)).on("timeout", () => settle("it does not answer"));
    socket.on("error", ({ code }: NodeJS.ErrnoException) =>
      settle(code === "ECONNREFUSED" ? "nothing listens there" : `the connection failed (${code})`),
    );
  });
}

function warnOfLocalCheckpoints({ master, others }: SparkSettings, { warn }: ConnectorContext): void {
  if (isOnThisMachine(master) || "spark.checkpoint.dir" in others) return;
  const hint = "set spark.checkpoint.dir in vadalog.properties to a folder that all of them share";
  warn(warning("local-checkpoints", "checkpoints stay on the executors, so losing one fails the run", { hint }));
}
