import { counted, grouped } from "../core/counts.js";
import { printable } from "../output/printable.js";
import type { RuleFigures } from "../runtime/rule-figures.js";
import type { RunReport } from "../runtime/run.js";

/** Time and facts for each phase, then also the matches of each rule with the slowest first, then the rules that derived nothing. */
export function formatStats({ phases, statistics, rules }: RunReport): string {
  const { rounds, threads, application } = statistics;
  const ran = rules.filter(({ milliseconds, facts }) => milliseconds + facts > 0);
  const tables = [
    aligned([
      ["ms", "facts", "phase"],
      ...phases.map(({ phase, milliseconds, facts }) => [grouped(milliseconds), grouped(facts), phase]),
    ]),
  ];
  if (ran.length > 0) {
    const rows = ran
      .sort((a, b) => b.milliseconds - a.milliseconds)
      .map((rule) => [...[Math.round(rule.milliseconds), rule.matches, rule.facts].map(grouped), describeRule(rule)]);
    tables.push(aligned([["ms", "matches", "facts", "rule"], ...rows]));
  }
  // Spark keeps no figures for a rule.
  const idle = application === undefined ? rules.filter(({ hasDerived }) => hasDerived === false) : [];
  const lines = idle.map((rule) => `  ${describeRule(rule)}${rule.wasPlanned ? "" : "  (the plan does without it)"}`);
  if (lines.length > 0) tables.push(["derived nothing:", ...lines].join("\n"));
  const peak = `${grouped(Math.round(process.resourceUsage().maxRSS / 1024))} MB at most`;
  const workers = application === undefined ? counted(threads, "thread") : `Spark application ${application}`;
  return `${[...tables, [counted(rounds, "round"), workers, peak].join(", ")].join("\n\n")}\n`;
}

export function describeRule({ file, line, text }: RuleFigures): string {
  return printable(`${file}:${line}  ${text}`);
}

/** All columns but the last are numbers. */
function aligned(rows: readonly (readonly string[])[]): string {
  const widths = rows[0]
    .slice(0, -1)
    .map((_, column) => rows.reduce((most, row) => Math.max(most, row[column].length), 0));
  return rows.map((row) => row.map((cell, column) => cell.padStart(widths[column] ?? 0)).join("  ")).join("\n");
}
