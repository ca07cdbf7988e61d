import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { totalmem } from "node:os";
import { join } from "node:path";
import { closureSize } from "../direct.js";
import { RunFailure, vadalogCommand } from "../measure.js";
import { ROOT } from "../places.js";
import { distinctRows, seeded } from "../random.js";

const RULES = `path(X,Y) :- edge(X,Y).
path(X,Z) :- path(X,Y), edge(Y,Z).
size(N) :- path(X,Y), N = mcount().
@output("size").
`;

/** GNU time would report the JVM, which is the largest descendant. */
const NOTE_PEAK = `process.on("exit", () => require("node:fs").writeFileSync("peak", String(process.resourceUsage().maxRSS)));`;

function pythonWithSpark() {
  const python = process.env.PYSPARK_PYTHON || join(ROOT, ".cache", "servers", "pyspark", "bin", "python");
  if (process.env.PYSPARK_PYTHON || existsSync(python)) return python;
  throw new RunFailure("no PySpark: run make test-servers once, or set PYSPARK_PYTHON");
}

export async function run({ command, input, folder, scale }) {
  const python = pythonWithSpark();
  const random = seeded(31);
  const nodes = Math.ceil(2000 * Math.sqrt(scale)) + 5;
  const edges = distinctRows(5 * nodes, () => [random(nodes), random(nodes)]);
  writeFileSync(join(folder, "main.vada"), input("edge", edges) + RULES);
  writeFileSync(join(folder, "note-peak.cjs"), NOTE_PEAK);

  const once = { stdout: `size(${closureSize(edges)}).\n`, repeats: 1 };
  const withPython = (...args) => command(["env", `PYSPARK_PYTHON=${python}`, ...args], once);
  const [node, ...args] = vadalogCommand("run", "main.vada", "--mode", "distributed");
  const ours = await withPython(node, "--require", "./note-peak.cjs", ...args);
  const memory = `${Math.floor(totalmem() / 2 ** 22)}m`;
  const direct = await withPython(python, join(ROOT, "test", "bench", "spark", "closure.py"), "data/edge.csv", memory);
  const megabytes = Number(readFileSync(join(folder, "peak"), "utf8")) / 1024;
  return [
    { what: "closure on Spark", value: ours.seconds, unit: "s" },
    {
      what: "closure on Spark against a PySpark job written for it",
      value: ours.seconds / direct.seconds,
      atMost: 1.5,
    },
    { what: "closure on Spark, peak memory of Node", value: megabytes, unit: "MB", atMost: 200 },
  ];
}
