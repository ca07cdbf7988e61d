import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { ExitCode, failure, type VadalogError } from "../../core/diagnostic.js";
import { redactSecrets } from "../../core/secrets.js";
import type { Span } from "../../core/source.js";
import { JobFailure } from "../cluster.js";

const LEAST_JAVA = 17;
const MAX_REASON_LENGTH = 300;
const OUT_OF_MEMORY = /OutOfMemoryError|UNABLE_TO_ACQUIRE_MEMORY|Not enough memory|No space left/;
const PIP = "pip install pyspark";
const MISSING_LIBRARIES: readonly (readonly [RegExp, string])[] = [
  [
    /No FileSystem for scheme|Class \S+FileSystem not found/,
    "name the file system's library in spark.jars.packages; that of s3a:// is org.apache.hadoop:hadoop-aws",
  ],
  [/ClassNotFoundException|No suitable driver/, "name the database's JDBC driver in spark.jars or spark.jars.packages"],
];

/** The line of a Java or Python error that says most: its innermost cause, without class names and stack frames. */
export function reasonIn(text: string): string {
  const lines = text.split(/\r?\n/).filter((line) => !/^\s*$|^\s+(?:at |\.\.\. )|^An error occurred/.test(line));
  const cause = lines.findLast((line) => /^(?:Caused by: |Exception in thread|Error)/.test(line));
  const reason = (cause ?? lines[0] ?? "no reason given").replace(/^.*\b(?:\w+\.)+\w*(?:Exception|Error)\w*: /, "");
  const shown = redactSecrets(reason.replace(/ SQLSTATE: .*/, "").trim());
  return shown.length > MAX_REASON_LENGTH ? `${shown.slice(0, MAX_REASON_LENGTH)}…` : shown;
}

/** A failed job as an error for the user. Anything else comes back as it is. */
export function asJobError(thrown: unknown): unknown {
  if (!(thrown instanceof JobFailure)) return thrown;
  if (!OUT_OF_MEMORY.test(thrown.message)) {
    return failure(ExitCode.reasoning, "spark-failed", `a Spark job failed: ${reasonIn(thrown.message)}`);
  }
  return failure(ExitCode.limit, "spark-memory", `Spark ran out of memory or disk: ${reasonIn(thrown.message)}`, {
    hint: "raise spark.driver.memory, spark.executor.memory or spark.sql.shuffle.partitions in vadalog.properties",
  });
}

/** Runs a step that reads or writes what a binding names, so that a failed job is a failure of that source. */
export async function atBinding<Result>(
  verb: "read" | "write",
  label: string,
  span: Span | undefined,
  step: () => Promise<Result>,
): Promise<Result> {
  try {
    return await step();
  } catch (thrown) {
    if (!(thrown instanceof JobFailure) || OUT_OF_MEMORY.test(thrown.message)) throw asJobError(thrown);
    throw failure(ExitCode.data, `cannot-${verb}`, `Spark cannot ${verb} ${label}: ${reasonIn(thrown.message)}`, {
      span,
      hint: MISSING_LIBRARIES.find(([sign]) => sign.test(thrown.message))?.[1],
    });
  }
}

export function missingPython(command: string): VadalogError {
  return failure(ExitCode.data, "missing-python", `distributed mode needs Python, and cannot run ${command}`, {
    hint: `install Python 3 (apt install python3-pip), then PySpark: ${PIP}; PYSPARK_PYTHON names another Python`,
  });
}

export function unreachableMaster(master: string, reason: string): VadalogError {
  return failure(ExitCode.data, "unreachable-master", `cannot reach the Spark master ${master}: ${reason}`, {
    hint: "check spark.master in vadalog.properties; without it, Spark runs on this machine",
  });
}

/** Why Spark did not start. `log` is the end of what its processes wrote. */
export function startFailure(message: string, log: string, master: string): VadalogError {
  if (/No module named '(?:pyspark|py4j)'/.test(message)) {
    return failure(ExitCode.data, "missing-pyspark", "distributed mode needs PySpark, which is not installed", {
      hint: `install it with: ${PIP}; or set SPARK_HOME to a Spark installation`,
    });
  }
  if (javaVersion() < LEAST_JAVA) {
    return failure(
      ExitCode.data,
      "missing-java",
      `distributed mode needs Java ${LEAST_JAVA} or later, and found none`,
      {
        hint: "install it with: apt install openjdk-17-jre-headless, or brew install openjdk@17; or set JAVA_HOME",
      },
    );
  }
  const reason = reasonIn(/JAVA_GATEWAY_EXITED/.test(message) && /\S/.test(log) ? log : message);
  return failure(ExitCode.data, "spark-not-started", `Spark did not start on ${master}: ${reason}`, {
    hint: "check the spark.* keys in vadalog.properties",
  });
}

/** The major version of the Java that Spark would use, or 0. */
function javaVersion(): number {
  const { JAVA_HOME } = process.env;
  const { stderr } = spawnSync(JAVA_HOME ? join(JAVA_HOME, "bin", "java") : "java", ["-version"], { encoding: "utf8" });
  return Number(/ version "(\d+)/.exec(stderr ?? "")?.[1] ?? 0);
}
