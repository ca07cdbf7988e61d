import { printable } from "../../output/printable.js";
import type { Evidence, Explanation, Report } from "../explanation.js";
import { dotLines } from "./graph.js";
import { NestedJson } from "./nested-json.js";
import { reportHeading } from "./remarks.js";
import { treeLines } from "./tree.js";

export type ExplanationFormat = "text" | "json" | "dot" | "html";

export interface RenderOptions {
  /** Whether the question has variables. Its JSON is then an array, however many facts fit. */
  readonly isPattern: boolean;
  readonly report?: Report;
  readonly evidence?: Evidence;
}

const CHUNK_LENGTH = 1 << 16;

/** An explanation in pieces of text. Whatever can fail has failed before the first. */
export async function render(
  explanation: Explanation,
  format: ExplanationFormat,
  options: RenderOptions,
): Promise<Iterable<string>> {
  const { report } = options;
  switch (format) {
    case "text":
      return inChunks(textLines(explanation, report));
    case "json":
      return inChunks(jsonParts(explanation, options));
    case "dot":
      return inChunks(dotLines(explanation.steps, report && `${reportHeading(report)}\n${report.text}`));
    case "html":
      return inChunks((await import("./page.js")).pageLines(explanation, report, options.evidence));
  }
}

function* textLines(explanation: Explanation, report: Report | undefined): Generator<string> {
  yield* treeLines(explanation);
  if (!report) return;
  for (const line of ["", `${reportHeading(report)}:`, ...report.text.split(/\r?\n/)]) yield `${printable(line)}\n`;
}

function jsonParts({ steps, roots }: Explanation, { isPattern, report }: RenderOptions): string[] {
  const json = new NestedJson(steps, { detailed: true });
  json.checkSize(roots);
  const objects = roots.map((root) => json.of(root));
  if (report) objects[0] = `${objects[0].slice(0, -1)},"modelWrittenReport":${JSON.stringify(report)}}`;
  return isPattern
    ? ["[", ...objects.map((object, at) => (at === 0 ? object : `,${object}`)), "]\n"]
    : [objects[0], "\n"];
}

/** Joins many short texts into fewer long ones. */
export function* inChunks(texts: Iterable<string>): Generator<string> {
  let chunk = "";
  for (const text of texts) {
    chunk += text;
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = "";
  }
  if (chunk !== "") yield chunk;
}
