import { counted, grouped } from "../core/counts.js";
import { redactSecrets } from "../core/secrets.js";
import { placeOf, type Span, textOf } from "../core/source.js";
import { printable } from "../output/printable.js";
import type { RunReport } from "../runtime/run.js";

const MAX_RULE_TEXT = 70;

/** Time and facts for each phase, and for each rule with the slowest first. */
export function formatStats({ phases, statistics, ruleSpans }: RunReport): string {
  const rules = statistics.rules.toSorted((a, b) => b.milliseconds - a.milliseconds || a.rule - b.rule);
  const rows = [
    ["ms", "facts", "phase"],
    ...phases.map(({ phase, milliseconds, facts }) => [grouped(milliseconds), grouped(facts), phase]),
    ...(rules.length > 0 ? [[], ["ms", "facts", "rule"]] : []),
    ...rules.map(({ rule, milliseconds, facts }) => [
      grouped(Math.round(milliseconds)),
      grouped(facts),
      describeRule(ruleSpans[rule]),
    ]),
  ];
  const widthOf = (column: number): number => rows.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0);
  const [timeWidth, factsWidth] = [widthOf(0), widthOf(1)];
  const lines = rows.map(([time, facts, what]) =>
    what === undefined ? "" : `${time.padStart(timeWidth)}  ${facts.padStart(factsWidth)}  ${what}`,
  );
  const peak = `${grouped(Math.round(process.resourceUsage().maxRSS / 1024))} MB at most`;
  const { rounds, threads, application } = statistics;
  const workers = application === undefined ? counted(threads, "thread") : `Spark application ${application}`;
  const totals = [counted(rounds, "round"), workers, peak];
  return `${lines.join("\n")}\n\n${totals.join(", ")}\n`;
}

function describeRule(span: Span): string {
  const text = redactSecrets(textOf(span)).replace(/\s+/g, " ");
  return printable(`${placeOf(span)}  ${text.length > MAX_RULE_TEXT ? `${text.slice(0, MAX_RULE_TEXT)}…` : text}`);
}
