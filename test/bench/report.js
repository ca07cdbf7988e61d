export function figure(value) {
  return value >= 100 ? value.toFixed(0) : value.toFixed(value >= 10 ? 1 : 2);
}

/** A Markdown table that also lines up in a terminal. */
function table(rows) {
  const widths = rows[0].map((_, at) => Math.max(3, ...rows.map((row) => row[at].length)));
  const line = (row) => `| ${row.map((cell, at) => cell[at ? "padStart" : "padEnd"](widths[at])).join(" | ")} |`;
  const rule = widths.map((width, at) => "-".repeat(width - 1) + (at ? ":" : "-"));
  return [rows[0], rule, ...rows.slice(1)].map(line).join("\n");
}

function geometricMean(values) {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

/** One quantity for every workload and engine. Each other engine's figure is also divided by the first's. */
function comparison({ engines, workloads }, quantity) {
  const [base, ...others] = engines;
  const ratio = (runs, engine) => runs[engine][quantity] / runs[base][quantity];
  const cell = (runs, engine) => {
    if (runs[engine].failure) return runs[engine].failure.startsWith("timed out") ? "timed out" : "failed";
    if (runs[engine][quantity] === undefined) return "-";
    const hasRatio = engine !== base && ratio(runs, engine) > 0;
    return figure(runs[engine][quantity]) + (hasRatio ? ` (${figure(ratio(runs, engine))}x)` : "");
  };
  const mean = (engine) => {
    const ratios = workloads.map(({ runs }) => ratio(runs, engine)).filter((value) => value > 0);
    return ratios.length > 0 ? `${figure(geometricMean(ratios))}x of ${ratios.length}` : "-";
  };
  return table([
    ["workload", ...engines],
    ...workloads.map(({ name, runs }) => [name, ...engines.map((engine) => cell(runs, engine))]),
    ["geometric mean", "", ...others.map(mean)],
  ]);
}

function targetRow({ what, value, unit, atMost, failure }) {
  if (failure || value === undefined) return [what, "-", "", failure ? "failed" : ""];
  const suffix = unit ? ` ${unit}` : "x";
  if (atMost === undefined) return [what, figure(value) + suffix, "", ""];
  return [what, figure(value) + suffix, `${atMost}${suffix}`, value <= atMost ? "met" : "missed"];
}

function failures({ workloads, targets }) {
  const ofRuns = workloads.flatMap(({ name, runs }) =>
    Object.entries(runs).map(([engine, { failure }]) => ({ what: `${engine} on ${name}`, failure })),
  );
  return [...ofRuns, ...targets].filter(({ failure }) => failure).map(({ what, failure }) => `- ${what}: ${failure}`);
}

export function formatReport(results) {
  const { machine, scale, repeats, notes, workloads, targets } = results;
  const parts = [`${machine}. Scale ${scale}; runs of each workload: ${repeats}, of which the median is shown.`];
  if (workloads.length > 0) {
    parts.push(
      "Whole-process seconds. Above 1x, vadalog on two threads is faster.",
      comparison(results, "seconds"),
      "Peak megabytes. Above 1x, vadalog takes less.",
      comparison(results, "megabytes"),
    );
  }
  if (targets.length > 0) parts.push(table([["target", "measured", "at most", ""], ...targets.map(targetRow)]));
  parts.push([...notes.map((note) => `- ${note}`), ...failures(results)].join("\n"));
  return `${parts.filter(Boolean).join("\n\n")}\n`;
}
