import { isAbsolute, join, resolve } from "node:path";
import { type Diagnostic, error } from "../../core/diagnostic.js";
import { encodingNamed } from "../../core/encoding.js";
import { dateOf } from "../../core/value.js";
import { formatDateAs } from "../../functions/date-patterns.js";
import { EvaluationFault } from "../../functions/definition.js";
import { isAllowed, outsideSandbox, type PathRules } from "../../modules/paths.js";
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
  try {
    formatDateAs(dateOf(0), optionOf(location, "dateFormat") ?? "");
  } catch (cause) {
    if (!(cause instanceof EvaluationFault)) throw cause;
    faults.push(cause.message);
  }
  return faults;
}
