import { createHash } from "node:crypto";
import { listed } from "../../analysis/wording.js";
import { grouped } from "../../core/counts.js";
import { redactSecrets } from "../../core/secrets.js";
import { escapeHtml } from "../../output/html.js";
import { printable } from "../../output/printable.js";
import {
  type Evidence,
  type Explanation,
  placeOfStep,
  type Report,
  type RuleReference,
  type Step,
} from "../explanation.js";
import { draw } from "./drawing.js";
import { inPlainWords, inRanges, type NumberedStep, numberedSteps, stepsInUse } from "./numbered-steps.js";
import { outlineOf } from "./outline.js";
import { SCRIPT, STYLE } from "./page-assets.js";
import { remarkOn, reportHeading } from "./remarks.js";

/** Deeper branches start folded. */
const OPEN_LEVELS = 4;

/** The number of each rule on the page. A rule has one reference, however often it is used. */
type Rules = ReadonlyMap<RuleReference, number>;

/**
 * One page that needs no other file: the conclusion, its steps in words, a drawing, the rules and the data that it
 * rests on, and a tree that folds and can be searched.
 */
export function* pageLines(whole: Explanation, report?: Report, evidence?: Evidence): Generator<string> {
  const explanation = inPlainWords(whole);
  const { question, holds, roots, steps } = explanation;
  const used = stepsInUse(explanation);
  const rules = new Map(
    [...new Set(used.flatMap((position) => rulesOf(steps[position])))].map((rule, at) => [rule, at + 1]),
  );
  const title = `Why ${text(question)} ${holds ? "holds" : "does not hold"}`;
  const scriptHash = createHash("sha256").update(SCRIPT).digest("base64");
  const [first] = roots.map((root) => steps[root]);
  const isSaidInWords = roots.length === 1 && first.verbalization !== first.fact;
  const heading = isSaidInWords ? `${holds ? "" : "It does not follow that "}${text(first.verbalization)}` : title;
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
<h1>${heading}</h1>
`;
  if (isSaidInWords) yield `<p class="aside">${title}</p>\n`;
  if (holds) yield* account(explanation, rules);
  else yield* treeSection(explanation, "open");
  if (report) yield `<h2>${text(reportHeading(report))}</h2>\n<p class="prose">${escapeHtml(report.text)}</p>\n`;
  yield* drawingSection(explanation, used.length);
  yield* table(
    "Rules",
    ["Rule", "Text", "Written at"],
    [...rules].map(([rule, number]) => [
      `<span id="rule-${number}">${number}</span>`,
      code(redactSecrets(rule.text)),
      text(rule.place ?? ""),
    ]),
  );
  if (evidence) yield* evidenceSections(evidence);
  if (holds) yield* treeSection(explanation, "folded");
  yield `<script>${SCRIPT}</script>\n</body>\n</html>\n`;
}

function rulesOf({ otherRules = [], rule }: Step): RuleReference[] {
  return rule ? [...otherRules, rule] : [];
}

function* account(explanation: Explanation, rules: Rules): Generator<string> {
  const { roots, steps } = explanation;
  const lines = numberedSteps(explanation);
  const conclusions = new Set(roots);
  if (roots.length > 1) {
    yield '<ul id="conclusions">\n';
    for (const [at, { position }] of lines.entries()) {
      if (conclusions.has(position))
        yield `<li>${text(steps[position].verbalization)} <small>step ${at + 1}</small></li>\n`;
    }
    yield "</ul>\n";
  }
  yield '<h2>Steps</h2>\n<ol id="steps">\n';
  for (const line of lines) {
    const step = steps[line.position];
    const words = conclusions.has(line.position) ? `<b>${text(step.verbalization)}</b>` : text(step.verbalization);
    yield `<li>${words} <small>${justification(step, line, rules)}</small></li>\n`;
  }
  yield "</ol>\n";
}

function justification(step: Step, { from, grounds }: NumberedStep, rules: Rules): string {
  const links = rulesOf(step).map((rule) => `<a href="#rule-${rules.get(rule)}">rule ${rules.get(rule)}</a>`);
  if (links.length === 0) return text(step.remark ?? placeOfStep(step) ?? "given");
  const parts = [`by ${listed(links)}`];
  if (from.length > 0) parts.push(`from step${from.length > 1 ? "s" : ""} ${listed(inRanges(from))}`);
  const reasons = grounds.map(({ verbalization }) => text(verbalization));
  return [parts.join(" "), ...reasons].join("; ");
}

function* drawingSection(explanation: Explanation, stepCount: number): Generator<string> {
  const { svg, nodeCount } = draw(explanation);
  yield `<section id="drawing">
<h2>Drawing</h2>
<div class="tools">
<button id="zoom-in">Zoom in</button> <button id="zoom-out">Zoom out</button> <button id="fit">Fit</button>
<span class="aside">Ctrl and the wheel zoom too.</span>
</div>
<div id="graph">${svg}</div>
`;
  if (nodeCount < stepCount)
    yield `<p class="aside" id="partial">The drawing shows the last ${nodeCount} of ${grouped(stepCount)} steps.</p>\n`;
  yield "</section>\n";
}

function* evidenceSections({ sources, programFiles, parameters }: Evidence): Generator<string> {
  yield* table(
    "Sources",
    ["Source", "Read as", "Rows", "SHA-256"],
    sources.map(({ label, predicate, rows, sha256, isHashOfFacts }) => [
      text(redactSecrets(label)),
      text(predicate),
      grouped(rows),
      code(sha256) + (isHashOfFacts ? " <small>of its facts, as sorted lines</small>" : ""),
    ]),
  );
  yield* table(
    "Program",
    ["File", "SHA-256"],
    programFiles.map(({ label, sha256 }) => [text(label), code(sha256)]),
  );
  yield* table(
    "Parameters",
    ["Name", "Value"],
    parameters.map(({ name, value }) => [text(name), code(value)]),
  );
}

/** The cells are markup. Without rows there is no table. */
function* table(heading: string, columns: readonly string[], rows: readonly string[][]): Generator<string> {
  if (rows.length === 0) return;
  const row = (tag: string, cells: readonly string[]): string =>
    `<tr>${cells.map((cell) => `<${tag}>${cell}</${tag}>`).join("")}</tr>\n`;
  yield `<h2>${heading}</h2>\n<table id="${heading.toLowerCase()}">\n<thead>${row("th", columns)}</thead>\n`;
  for (const cells of rows) yield row("td", cells);
  yield "</table>\n";
}

/** Where numbered steps say the same, the tree starts folded and is not printed. */
function* treeSection(explanation: Explanation, start: "open" | "folded"): Generator<string> {
  yield `<section class="${start}">
<h2>Tree</h2>
<div class="tools">
<input id="search" type="search" placeholder="Search the steps" aria-label="Search the steps">
<button id="unfold">Unfold all</button> <button id="fold">Fold all</button> <span id="count" class="aside" role="status"></span>
</div>
<div id="tree">
`;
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
    const line = `class="step ${step.kind}"${id}>${code(step.fact)}${words} <small>${remark}</small>`;
    yield premises === "here"
      ? `<details${start === "open" || level < OPEN_LEVELS ? " open" : ""}><summary ${line}</summary>\n`
      : `<div ${line}</div>\n`;
    open = premises === "here" ? level + 1 : level;
  }
  yield `${"</details>".repeat(open)}</div>\n</section>\n`;
}

function code(raw: string): string {
  return `<code>${text(raw)}</code>`;
}

function text(raw: string): string {
  return escapeHtml(printable(raw));
}
