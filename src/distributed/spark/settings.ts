import { availableParallelism, totalmem } from "node:os";
import type { Configuration } from "../../connectors/index.js";
import { ExitCode, failure } from "../../core/diagnostic.js";

type Properties = Readonly<Record<string, string>>;

export interface SparkSettings {
  readonly master: string;
  /** What the JVM has to be launched with. */
  readonly launch: Properties;
  readonly others: Properties;
}

const LAUNCH_KEY = /^spark\.(?:master$|driver\.(?:memory$|extra)|jars|files$|submit\.)/;

/** The meaning of the generated SQL depends on these, so the configuration cannot change them. */
const FIXED: Properties = {
  "spark.sql.ansi.enabled": "true",
  "spark.sql.caseSensitive": "false",
  "spark.sql.parser.escapedStringLiterals": "false",
  "spark.sql.session.timeZone": "UTC",
  "spark.sql.variable.substitute": "false",
};

const DEFAULTS: Properties = {
  "spark.app.name": "vadalog",
  "spark.log.level": "ERROR",
  "spark.ui.showConsoleProgress": "false",
  "spark.sql.catalogImplementation": "in-memory",
  // The driver knows the size of every table and gives hints. Adaptive plans would forget how a checkpoint is spread.
  "spark.sql.adaptive.enabled": "false",
  "spark.sql.autoBroadcastJoinThreshold": "-1",
  "spark.sql.requireAllClusterKeysForCoPartition": "false",
  "spark.sql.constraintPropagation.enabled": "false",
  // Every round runs the same code, which is then compiled only once.
  "spark.sql.codegen.cache.maxEntries": "2000",
  "spark.sql.codegen.useIdInClassName": "false",
  "spark.sql.broadcastTimeout": "86400",
  "spark.checkpoint.compress": "true",
  "spark.cleaner.referenceTracking.cleanCheckpoints": "true",
};

/** The `spark.*` keys of the configuration over our defaults. `scratch` is a folder that is removed after the run. */
export function sparkSettings({ properties, unsetVariables }: Configuration, scratch: string): SparkSettings {
  const given = [...properties].filter(([key]) => key.startsWith("spark."));
  for (const [key] of given) {
    const variable = unsetVariables.get(key.toLowerCase());
    if (variable === undefined) continue;
    const message = `the setting ${key} needs the environment variable ${variable}, which is not set`;
    throw failure(ExitCode.data, "unset-variable", message);
  }
  const master = properties.get("spark.master") || "local[*]";
  const all = Object.entries({
    ...DEFAULTS,
    ...(isOnThisMachine(master) && localDefaults(master, scratch)),
    ...Object.fromEntries(given),
    ...FIXED,
    "spark.master": master,
  });
  const chosen = (atLaunch: boolean): Properties =>
    Object.fromEntries(all.filter(([key]) => LAUNCH_KEY.test(key) === atLaunch));
  return { master, launch: chosen(true), others: chosen(false) };
}

export function isOnThisMachine(master: string): boolean {
  return /^local(?:$|\[|-cluster\[)/.test(master);
}

function localDefaults(master: string, scratch: string): Properties {
  const hasExecutors = master.startsWith("local-cluster");
  const megabytes = Math.min(totalmem(), process.constrainedMemory() || Infinity) / 2 ** 20;
  return {
    "spark.driver.host": "127.0.0.1",
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.ui.enabled": "false",
    // Spark describes every query for the UI, even if that is off.
    "spark.sql.ui.explainMode": "simple",
    "spark.local.dir": scratch,
    "spark.sql.warehouse.dir": scratch,
    "spark.sql.shuffle.partitions": `${availableParallelism()}`,
    // Each task would clear a page of up to 64 MB, which takes longer than a small round.
    "spark.buffer.pageSize": "2m",
    // An executor of its own can be lost, and its share of a local checkpoint with it.
    ...(hasExecutors
      ? { "spark.checkpoint.dir": scratch }
      : { "spark.driver.memory": `${Math.max(1024, Math.floor(megabytes / 4))}m` }),
  };
}
