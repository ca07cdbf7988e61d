import { createHash } from "node:crypto";
import { grouped } from "../../core/counts.js";
import { escapeHtml } from "../../output/html.js";
import { printable } from "../../output/printable.js";
import type { Explanation, Report } from "../explanation.js";
import { draw } from "./drawing.js";
import { outlineOf } from "./outline.js";
import { SCRIPT, STYLE } from "./page-assets.js";
import { remarkOn, reportHeading } from "./remarks.js";
import { sentenceOf } from "./sentences.js";

/** Deeper branches start folded. */
const OPEN_LEVELS = 4;
/** Nobody reads a longer derivation as one sentence. */
const MAX_STEPS_IN_WORDS = 200;

/** One page that needs no other file, with the derivations as a graph and as trees that fold and can be searched. */
export function* pageLines(explanation: Explanation, report?: Report): Generator<string> {
  const { question, holds, steps } = explanation;
  const title = `Why ${text(question)} ${holds ? "holds" : "does not hold"}`;
  const scriptHash = createHash("sha256").update(SCRIPT).digest("base64");
  yield `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${scriptHash}'">
<title>${title}</title>
<style>${STYLE}</style>
</head>
<body>
<h1>${title}</h1>
`;
  if (steps.length <= MAX_STEPS_IN_WORDS) yield `<p class="prose">${escapeHtml(sentenceOf(explanation))}</p>\n`;
  if (report) yield `<h2>${text(reportHeading(report))}</h2>\n<p class="prose">${escapeHtml(report.text)}</p>\n`;

  const { svg, nodeCount } = draw(explanation);
  yield `<h2>Graph</h2>\n<div id="graph">${svg}</div>\n`;
  if (nodeCount < steps.length) {
    yield `<p class="aside">The graph shows ${nodeCount} of ${grouped(steps.length)} steps. The tree has them all.</p>\n`;
  }
  yield `<h2>Tree</h2>
<div id="tools">
<input id="search" type="search" placeholder="Search the steps" aria-label="Search the steps">
<button id="unfold">Unfold all</button> <button id="fold">Fold all</button> <span id="count" class="aside" role="status"></span>
</div>
<div id="tree">
`;
  yield* treeElements(explanation);
  yield `</div>\n<script>${SCRIPT}</script>\n</body>\n</html>\n`;
}

function* treeElements(explanation: Explanation): Generator<string> {
  const anchored = new Set<number>();
  let open = 0;
  for (const { position, level, premises } of outlineOf(explanation)) {
    yield "</details>".repeat(open - level);
    const step = explanation.steps[position];
    const isReference = premises === "above" || premises === "below";
    const id = isReference || anchored.has(position) ? "" : ` id="step-${position}"`;
    if (id) anchored.add(position);
    const words = step.verbalization === step.fact ? "" : ` ${text(step.verbalization)}`;
    const remark = isReference ? `<a href="#step-${position}">see ${premises}</a>` : text(remarkOn(step));
    const rule = step.kind === "derived" && step.rule ? ` title="${text(step.rule.text)}"` : "";
    const line = `class="step ${step.kind}"${id}><code>${text(step.fact)}</code>${words} <small${rule}>${remark}</small>`;
    yield premises === "here"
      ? `<details${level < OPEN_LEVELS ? " open" : ""}><summary ${line}</summary>\n`
      : `<div ${line}</div>\n`;
    open = premises === "here" ? level + 1 : level;
  }
  yield "</details>".repeat(open);
}

function text(raw: string): string {
  return escapeHtml(printable(raw));
}
