import { escapeHtml } from "../../output/html.js";
import { printable } from "../../output/printable.js";

export interface JunitCase {
  readonly name: string;
  readonly className: string;
  readonly file?: string;
  readonly line?: number;
  readonly seconds?: number;
  /** A failure is a wrong result, and an error is none at all. */
  readonly fault?: { readonly kind: "failure" | "error"; readonly message: string; readonly details: string };
  /** What a case that passed has to say. */
  readonly output?: string;
}

/** The XML that CI systems read test results from. */
export function junitXml(cases: readonly JunitCase[]): string {
  const countOf = (kind: string): number => cases.filter(({ fault }) => fault?.kind === kind).length;
  const time = cases.reduce((total, { seconds = 0 }) => total + seconds, 0).toFixed(3);
  const totals = attributes({
    name: "vadalog",
    tests: cases.length,
    failures: countOf("failure"),
    errors: countOf("error"),
    time,
  });
  return `<?xml version="1.0" encoding="UTF-8"?>
<testsuites ${totals}>
  <testsuite ${totals}>
${cases.map(caseXml).join("")}  </testsuite>
</testsuites>
`;
}

function caseXml({ name, className, file, line, seconds = 0, fault, output }: JunitCase): string {
  const opening = `    <testcase ${attributes({ classname: className, name, file, line, time: seconds.toFixed(3) })}`;
  const content = fault
    ? `<${fault.kind} ${attributes({ message: fault.message })}>${lines(fault.details)}</${fault.kind}>`
    : output && `<system-out>${lines(output)}</system-out>`;
  return content ? `${opening}>\n      ${content}\n    </testcase>\n` : `${opening}/>\n`;
}

function attributes(values: Readonly<Record<string, string | number | undefined>>): string {
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  return given.map(([name, value]) => `${name}="${escapeXml(String(value))}"`).join(" ");
}

function lines(text: string): string {
  return text.split("\n").map(escapeXml).join("\n");
}

/** XML has no way to write control characters, U+FFFE and U+FFFF. */
function escapeXml(text: string): string {
  return escapeHtml(printable(text)).replace(/[\ufffe\uffff]/g, "\ufffd");
}
