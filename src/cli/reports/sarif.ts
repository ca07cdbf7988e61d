// SARIF 2.1.0, from which code hosts annotate the lines of a change.
import { isAbsolute, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { type DataPlace, type Diagnostic, ExitCode } from "../../core/diagnostic.js";
import { positionOf, type Span } from "../../core/source.js";

const SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

export function sarifLog(diagnostics: readonly Diagnostic[], exitCode: ExitCode, version: string): object {
  const rules = [...new Set(diagnostics.map(({ code }) => code))].map((id) => ({ id }));
  const executionSuccessful = exitCode === ExitCode.done || diagnostics.some(({ violation }) => violation);
  const run = {
    tool: { driver: { name: "vadalog", version, rules } },
    invocations: [{ executionSuccessful, exitCode }],
    columnKind: "unicodeCodePoints",
    results: diagnostics.flatMap(resultsOf),
  };
  return { $schema: SCHEMA, version: "2.1.0", runs: [run] };
}

/** Each match of a constraint is a result, which lies at the data that it matched if that is known. */
function resultsOf({ code, severity, message, span, place, notes = [], hint, violation }: Diagnostic): object[] {
  const inProgram = span ? [spanLocation(span)] : [];
  const result = (text: string, [first, ...related]: readonly object[], properties?: object): object => ({
    ruleId: code,
    level: severity,
    message: plainText(text),
    locations: first ? [first] : [],
    relatedLocations: related.map((location, id) => ({ id, ...location })),
    properties,
  });
  if (!violation) {
    const text = [message, ...notes, ...(hint ? [`hint: ${hint}`] : [])].join("\n");
    return [result(text, place ? [location(place), ...inProgram] : inProgram)];
  }
  return violation.matches.map(({ message: words, values, facts }) => {
    const placed = facts.flatMap(({ fact, place }) => (place ? { place, fact } : []));
    const locations = (inData: boolean): object[] =>
      placed
        .filter(({ place }) => (place.path !== span?.file.path) === inData)
        .map(({ place, fact }) => ({ ...location(place), message: plainText(fact) }));
    const all = [...locations(true), ...inProgram, ...locations(false)];
    return result(words || message, all, { values, violations: violation.count });
  });
}

function spanLocation({ file, start, end }: Span): object {
  const { line: endLine, column: endColumn } = positionOf(file, end);
  return location({ path: file.path, ...positionOf(file, start) }, { endLine, endColumn });
}

function location({ path, line, column }: DataPlace, end?: object): object {
  const uri = isAbsolute(path) ? pathToFileURL(path).href : path.split(sep).map(encodeURIComponent).join("/");
  const region = line ? { startLine: line, startColumn: column, ...end } : undefined;
  return { physicalLocation: { artifactLocation: { uri }, region } };
}

/** In a message, `{0}` is a placeholder and `[text](address)` a link. */
function plainText(text: string): { readonly text: string } {
  const unlinked = text.includes("](") ? text.replace(/[\\[\]]/g, "\\$&") : text;
  return { text: unlinked.replace(/[{}]/g, "$&$&") };
}
