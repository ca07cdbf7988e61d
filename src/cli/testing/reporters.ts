import { counted } from "../../core/counts.js";
import { type Diagnostic, ExitCode } from "../../core/diagnostic.js";
import { printable } from "../../output/printable.js";
import { formatDiagnostics } from "../diagnostics.js";
import { type Palette, PLAIN } from "../terminal.js";

export interface TestOutcome {
  readonly name: string;
  /** A test is `failed` if its output differs, and `broken` if it gave none. */
  readonly status: "passed" | "updated" | "failed" | "broken";
  readonly exitCode: ExitCode;
  readonly seconds: number;
  readonly diagnostics: readonly Diagnostic[];
}

/** The text to print before the tests, after each, and after all. */
interface Reporter {
  readonly start?: (count: number) => string;
  readonly each?: (outcome: TestOutcome, number: number, palette: Palette) => string;
  readonly end?: (outcomes: readonly TestOutcome[]) => string;
}

export type ReporterName = "text" | "tap" | "junit";

export const REPORTERS: Readonly<Record<ReporterName, Reporter>> = {
  text: { each: textEntry, end: textSummary },
  tap: { start: (count) => `TAP version 13\n1..${count}\n`, each: tapEntry },
  junit: { end: junitReport },
};

export function isFailure({ exitCode }: TestOutcome): boolean {
  return exitCode !== ExitCode.done;
}

const LABELS = {
  passed: { text: "ok     ", style: "green" },
  updated: { text: "updated", style: "yellow" },
  failed: { text: "FAILED ", style: "red" },
  broken: { text: "ERROR  ", style: "red" },
} as const;

function textEntry({ name, status, diagnostics }: TestOutcome, _number: number, palette: Palette): string {
  const { text, style } = LABELS[status];
  return `${palette[style](text)} ${printable(name)}\n${indented(formatDiagnostics(diagnostics, palette), "  ")}`;
}

function textSummary(outcomes: readonly TestOutcome[]): string {
  const updated = countOf(outcomes, "updated");
  const parts = [`${countOf(outcomes, "passed")} passed`, `${outcomes.filter(isFailure).length} failed`];
  return `${counted(outcomes.length, "test")}: ${parts.join(", ")}${updated > 0 ? `, ${updated} updated` : ""}\n`;
}

function tapEntry(outcome: TestOutcome, number: number): string {
  const title = `${number} - ${printable(outcome.name).replace(/[\\#]/g, "\\$&")}\n`;
  if (!isFailure(outcome)) return `ok ${title}`;
  const details = indented(formatDiagnostics(outcome.diagnostics, PLAIN), "    ");
  return `not ok ${title}  ---\n  message: ${JSON.stringify(messageOf(outcome))}\n  details: |\n${details}  ...\n`;
}

function junitReport(outcomes: readonly TestOutcome[]): string {
  const seconds = outcomes.reduce((total, outcome) => total + outcome.seconds, 0);
  const faults = `failures="${countOf(outcomes, "failed")}" errors="${countOf(outcomes, "broken")}"`;
  const totals = `name="vadalog" tests="${outcomes.length}" ${faults} time="${seconds.toFixed(3)}"`;
  return `<?xml version="1.0" encoding="UTF-8"?>
<testsuites ${totals}>
  <testsuite ${totals}>
${outcomes.map(junitCase).join("")}  </testsuite>
</testsuites>
`;
}

function junitCase(outcome: TestOutcome): string {
  const name = escapeXml(printable(outcome.name));
  const opening = `    <testcase classname="vadalog" name="${name}" file="${name}" time="${outcome.seconds.toFixed(3)}"`;
  if (!isFailure(outcome)) return `${opening}/>\n`;
  const tag = outcome.status === "failed" ? "failure" : "error";
  const details = escapeXml(formatDiagnostics(outcome.diagnostics, PLAIN));
  return `${opening}>\n      <${tag} message="${escapeXml(messageOf(outcome))}">${details}</${tag}>\n    </testcase>\n`;
}

function messageOf({ diagnostics }: TestOutcome): string {
  return printable(diagnostics.find(({ severity }) => severity === "error")?.message ?? "");
}

function countOf(outcomes: readonly TestOutcome[], status: TestOutcome["status"]): number {
  return outcomes.filter((outcome) => outcome.status === status).length;
}

function indented(text: string, indent: string): string {
  return text.replace(/^(?=.)/gm, indent);
}

const XML_ENTITIES: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

/** XML has no way to write U+FFFE and U+FFFF. */
function escapeXml(text: string): string {
  return text.replace(/[&<>"\ufffe\uffff]/g, (character) => XML_ENTITIES[character] ?? "\ufffd");
}
