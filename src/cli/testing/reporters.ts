import { counted } from "../../core/counts.js";
import { type Diagnostic, ExitCode } from "../../core/diagnostic.js";
import { formatDiagnostics, type Palette, PLAIN } from "../../output/diagnostics.js";
import { printable } from "../../output/printable.js";
import { type JunitCase, junitXml } from "../reports/junit.js";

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
  junit: { end: (outcomes) => junitXml(outcomes.map(junitCase)) },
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

function junitCase(outcome: TestOutcome): JunitCase {
  const { name, seconds, status, diagnostics } = outcome;
  const kind = status === "failed" ? "failure" : "error";
  const fault = { kind, message: messageOf(outcome), details: formatDiagnostics(diagnostics, PLAIN) } as const;
  return { className: "vadalog", name, file: name, seconds, fault: isFailure(outcome) ? fault : undefined };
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
