import { printable } from "../../output/printable.js";
import type { Step, StepKind } from "../explanation.js";
import { remarkOn } from "./remarks.js";

/** Graphviz refuses a longer quoted string. */
const MAX_LABEL_LENGTH = 2000;

const STYLES: Readonly<Record<StepKind, string>> = {
  given: 'style=filled, fillcolor="#e6f4ea"',
  derived: 'style="rounded,filled", fillcolor="#e8f0fe"',
  absent: "style=dashed",
  condition: "style=dashed",
  note: "shape=note",
  missing: 'style="rounded,filled", fillcolor="#fce8e6"',
  attempt: "style=rounded",
  matched: 'style=filled, fillcolor="#e6f4ea"',
  failed: 'style=filled, fillcolor="#fce8e6"',
};

/** The steps in Graphviz's language, with an arrow from each premise to its conclusion. */
export function* dotLines(steps: readonly Step[], caption?: string): Generator<string> {
  yield 'digraph explanation {\n  rankdir=BT;\n  node [shape=box, fontname="Helvetica"];\n';
  if (caption !== undefined) yield `  label="${caption.split("\n").map(dotText).join("\\l")}\\l";\n`;
  for (const [position, step] of steps.entries()) {
    const lines = new Set([step.fact, step.verbalization, remarkOn(step)].filter((line) => line !== ""));
    yield `  n${position} [label="${[...lines].map(dotText).join("\\n")}", ${STYLES[step.kind]}];\n`;
    for (const premise of step.premises) yield `  n${premise} -> n${position};\n`;
  }
  yield "}\n";
}

/** Inside a label a backslash starts an escape, and an ampersand an entity. */
function dotText(text: string): string {
  const shown = printable(text.length > MAX_LABEL_LENGTH ? `${text.slice(0, MAX_LABEL_LENGTH)}…` : text);
  return shown.replace(/["\\]/g, "\\$&").replaceAll("&", "&amp;");
}

/** The stored form of a chase graph, one node or edge a line. */
export function* graphJsonLines(steps: readonly Step[]): Generator<string> {
  yield '{"format":"vadalog-chase-graph","version":1,"nodes":[';
  for (const [id, { kind, fact, verbalization, rule, origin }] of steps.entries()) {
    const node = { id, kind, fact, verbalization, rule: rule?.text, place: rule?.place, ...origin };
    yield `${id === 0 ? "" : ","}\n${JSON.stringify(node)}`;
  }
  yield '\n],"edges":[';
  let separator = "";
  for (const [to, { premises }] of steps.entries()) {
    for (const from of premises) {
      yield `${separator}\n{"from":${from},"to":${to}}`;
      separator = ",";
    }
  }
  yield "\n]}\n";
}
