import { isAbsolute, join, resolve } from "node:path";
import { type Diagnostic, error } from "../../core/diagnostic.js";
import { dateOf } from "../../core/value.js";
import { formatDateAs } from "../../functions/date-patterns.js";
import { EvaluationFault } from "../../functions/definition.js";
import { encodingNamed } from "../../system/encoding.js";
import { isAllowed, outsideSandbox, type PathRules } from "../../system/paths.js";
import type { Environment, Location } from "../connector.js";
import { optionOf } from "../options.js";

/** The path as the binding gives it. */
export function writtenName({ outer, inner }: Location): string {
  return inner === "-" || isAbsolute(inner) ? inner : join(outer, inner);
}

export function pathRules({ workingDirectory, sandbox }: Environment): PathRules {
  return { workingDirectory, confineTo: sandbox ? workingDirectory : undefined };
}

export function checkFileLocation(location: Location, environment: Environment): Diagnostic[] {
  const { span } = location;
  const name = writtenName(location);
  if (!isAllowed(resolve(environment.workingDirectory, name), pathRules(environment))) {
    return [...outsideSandbox(name, span).diagnostics];
  }
  return optionFaults(location).map((message) => error("bad-option", message, { span }));
}

function optionFaults(location: Location): string[] {
  const faults: string[] = [];
  const encoding = optionOf(location, "encoding");
  if (encoding !== undefined && encodingNamed(encoding) === undefined) {
    faults.push(`there is no encoding named '${encoding}'; common ones are utf-8, utf-16le and windows-1252`);
  }
  if (/^$|["\r\n\ufeff]/.test(optionOf(location, "delimiter") ?? ",")) {
    faults.push("the option delimiter cannot be empty, a quote or a line end");
  }
  const separator = optionOf(location, "recordSeparator");
  if (separator !== undefined && (/^$|"/.test(separator) || separator === optionOf(location, "delimiter"))) {
    faults.push("the option recordSeparator cannot be empty, a quote or the delimiter");
  }
  for (const name of ["skipRows", "skipFooter"]) {
    if (!/^\d{1,9}$/.test(optionOf(location, name) ?? "0")) faults.push(`the option ${name} takes a number from 0 up`);
  }
  if (!/^[a-z][a-z\d+.-]*:[^\s<>"]+$/i.test(optionOf(location, "base") ?? "file:/")) {
    faults.push("the option base takes a whole IRI, such as 'http://example.org/'");
  }
  if (
    Number(optionOf(location, "skipFooter")) > 0 &&
    /^(?:append|merge)$/i.test(optionOf(location, "saveMode") ?? "")
  ) {
    faults.push("rows cannot be added to a file with the option skipFooter, since they would follow its footer");
  }
  const thousands = optionOf(location, "thousands");
  if (thousands !== undefined && thousands === optionOf(location, "decimal")) {
    faults.push("the options thousands and decimal cannot be the same mark");
  }
  if (/^"|[\r\n]/.test(optionOf(location, "comment") ?? "")) {
    faults.push("the option comment cannot start with a quote or hold a line end");
  }
  return [...faults, ...dateFormatFaults(optionOf(location, "dateFormat") ?? "")];
}

function dateFormatFaults(format: string): string[] {
  const letters = format.replace(/'[^']*'/g, "");
  if (/[dy]/.test(letters) && /m/.test(letters.replace(/[Hh]+\W?m+/, "")) && !letters.includes("M")) {
    return [`in dateFormat='${format}', mm stands for minutes; write MM for the month`];
  }
  if (/[Hh]:M/.test(letters)) return [`in dateFormat='${format}', MM stands for the month; write mm for minutes`];
  try {
    formatDateAs(dateOf(0), format);
    return [];
  } catch (cause) {
    if (!(cause instanceof EvaluationFault)) throw cause;
    return [cause.message];
  }
}
