import { readFileSync, writeFileSync } from "node:fs";
import { Command, InvalidArgumentError, Option } from "commander";
import { drawChart } from "./chart.js";
import { modulesIn } from "./places.js";
import { formatReport } from "./report.js";
import { PEERS, runSuites } from "./run-suites.js";
import { generatedWorkloads, workloadsIn } from "./workload-folders.js";

function positive(text) {
  if (Number(text) > 0) return Number(text);
  throw new InvalidArgumentError("It must be a number above 0.");
}

const names = (text) => text.split(",");

/** The candidates with these names, or all of them if none are named. */
function choose(candidates, chosen, what) {
  const known = candidates.map(({ name }) => name);
  const unknown = chosen?.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new Error(`there is no ${what} "${unknown}"; there are ${known.join(", ")}`);
  return candidates.filter(({ name }) => chosen?.includes(name) ?? true);
}

function planRuns(folders, { suite = folders.length > 0 ? "workloads" : "all", only, peers, scale }) {
  const available = folders.length > 0 ? folders.flatMap(workloadsIn) : generatedWorkloads(scale);
  if (available.length === 0) throw new Error(`no folder in ${folders.join(", ")} has main.vada and expected.json`);
  const workloads = suite === "targets" ? [] : available;
  const targets = suite === "workloads" ? [] : modulesIn("targets");
  const chosen = choose([...workloads, ...targets], only, "workload or target");
  return {
    workloads: chosen.filter((one) => workloads.includes(one)),
    targets: chosen.filter((one) => targets.includes(one)),
    peers: peers?.join() === "none" ? [] : choose(PEERS, peers, "peer"),
  };
}

async function benchmark(folders, options) {
  const { from, json, chart, repeats, timeout, scale } = options;
  const results = from
    ? JSON.parse(readFileSync(from, "utf8"))
    : await runSuites(planRuns(folders, options), { repeats, timeout, scale });
  process.stdout.write(formatReport(results));
  if (json) writeFileSync(json, `${JSON.stringify(results, null, 2)}\n`);
  if (chart) writeFileSync(chart, drawChart(results));
  if (!results.allRight) process.exitCode = 1;
}

await new Command("node test/bench/main.js")
  .description(
    "Measure the built vadalog against its peers, checking every answer. Peers come from the PATH or from " +
      "SOUFFLE, GRINGO and NEMO. The exit code is 1 if a run of vadalog fails or gives a wrong answer.",
  )
  .argument("[folders...]", "workloads, each a folder with main.vada and expected.json (default: generated ones)")
  .addOption(
    new Option("--suite <name>", "default: all, or workloads with a folder").choices(["workloads", "targets", "all"]),
  )
  .option("--only <names>", "workloads or targets, separated by commas", names)
  .option("--peers <names>", `none, or some of ${PEERS.map(({ name }) => name)}`, names)
  .option("--repeats <count>", "runs of each, and more of short ones, of which the median counts", positive, 1)
  .option("--timeout <seconds>", "for one run", positive, 120)
  .option("--scale <factor>", "size of the generated data", positive, 1)
  .option("--json <file>", "save the results")
  .option("--from <file>", "report saved results, and run nothing")
  .option("--chart <file>", "draw the times as SVG, such as docs/performance.svg")
  .action(benchmark)
  .parseAsync()
  .catch((error) => {
    console.error(`error: ${error.message}`);
    process.exitCode = 1;
  });
