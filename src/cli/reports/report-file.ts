import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { extname, resolve } from "node:path";
import { replaceFile } from "../../connectors/replace-file.js";
import { grouped } from "../../core/counts.js";
import { type Diagnostic, ExitCode, VadalogError } from "../../core/diagnostic.js";
import { placeOf, positionOf } from "../../core/source.js";
import { diagnosticAsJson, formatDiagnostics, PLAIN } from "../../output/diagnostics.js";
import { asVadalogError } from "../../runtime/faults.js";
import { realPath } from "../../system/paths.js";
import { usageError } from "../options.js";
import { type JunitCase, junitXml } from "./junit.js";
import { sarifLog } from "./sarif.js";

type Format = (diagnostics: readonly Diagnostic[], exitCode: ExitCode) => string;

const FORMATS: Readonly<Record<string, Format>> = {
  ".json": (diagnostics, exitCode) =>
    asJson({ ok: exitCode === ExitCode.done, exitCode, diagnostics: diagnostics.map(diagnosticAsJson) }),
  ".xml": (diagnostics) => {
    const cases = diagnostics.flatMap(junitCases);
    // A CI system takes a report without cases for a job that did not run.
    return junitXml(cases.length > 0 ? cases : [{ className: "vadalog", name: "no errors and no violations" }]);
  },
  ".sarif": (diagnostics, exitCode) =>
    asJson(sarifLog(diagnostics, exitCode, createRequire(import.meta.url)("../package.json").version)),
};

/**
 * Runs a task, and writes to `file` the diagnostics that it tells of and the error that it throws. The report must
 * not replace one of the `usedFiles`.
 */
export async function withReportFile(
  file: string,
  usedFiles: () => Promise<readonly string[]>,
  task: (record: (diagnostics: readonly Diagnostic[]) => void) => Promise<void>,
): Promise<void> {
  const format = FORMATS[extname(file).toLowerCase()];
  if (!format) throw usageError(`the ending of ${file} tells no kind of report`, "use .json, .xml (JUnit) or .sarif");
  if (existsSync(file) && (await usedFiles()).map(realPath).includes(realPath(resolve(file))))
    throw usageError(`--report would replace ${file}, which the program uses`);
  let found: readonly Diagnostic[] = [];
  const failure = await task((diagnostics) => {
    found = found.concat(diagnostics);
  }).then(() => undefined, asVadalogError);
  const exitCode = failure?.exitCode ?? (Number(process.exitCode ?? ExitCode.done) as ExitCode);
  const content = format(found.concat(failure?.diagnostics ?? []), exitCode);
  await replaceFile(file, content).catch((cause: unknown) => {
    const fault = asVadalogError(cause);
    throw new VadalogError(exitCode || fault.exitCode, [...(failure?.diagnostics ?? []), ...fault.diagnostics]);
  });
  if (failure) throw failure;
}

function asJson(report: object): string {
  return `${JSON.stringify(report, undefined, 2)}\n`;
}

/** A case for each match of a constraint, and one for any other diagnostic. A warning is a case that passes. */
function junitCases(diagnostic: Diagnostic): JunitCase[] {
  const { severity, code, message, span, place, violation } = diagnostic;
  const where = place ?? (span && { path: span.file.path, line: positionOf(span.file, span.start).line });
  const className = span ? `${code} at ${placeOf(span)}` : code;
  const caseOf = (name: string, notes = diagnostic.notes, at = where): JunitCase => {
    const details = formatDiagnostics([{ ...diagnostic, notes }], PLAIN);
    const kind = violation ? "failure" : "error";
    const outcome = severity === "error" ? { fault: { kind, message: name, details } as const } : { output: details };
    return { className, name, file: at?.path, line: at?.line, ...outcome };
  };
  if (!violation) return [caseOf(message)];
  const cases = violation.matches.map(({ message: words, facts }) => {
    const notes = facts.map(({ fact, place }) => (place ? `${fact} at ${place.path}:${place.line}` : fact));
    return caseOf(words || message, notes, facts.find(({ place }) => place)?.place);
  });
  const more = violation.count - cases.length;
  return more > 0 ? [...cases, caseOf(`… and ${grouped(more)} more`, [])] : cases;
}
