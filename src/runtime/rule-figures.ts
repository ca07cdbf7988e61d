import type { CheckedProgram } from "../analysis/program.js";
import { redactSecrets } from "../core/secrets.js";
import { positionOf, type Span, textOf } from "../core/source.js";
import type { Statistics } from "../exec/options.js";
import { ruleSpansOf } from "./externals.js";

const MAX_RULE_TEXT = 70;

/** What one rule of the text did in a run. */
export interface RuleFigures {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** The start of the rule, on one line. */
  readonly text: string;
  readonly milliseconds: number;
  /** Those of its body that the engine met. It passes over some that can add nothing. */
  readonly matches: number;
  readonly facts: number;
  /** Whether it is meant to derive facts, which a constraint or an equality is not. */
  readonly derives: boolean;
}

/** In the order of the text. A rule that the analysis took apart has the figures of all its parts. */
export function ruleFiguresOf(program: CheckedProgram, statistics: Statistics): RuleFigures[] {
  const spans = ruleSpansOf(program);
  const bySpan = new Map(spans.map((span) => [span, { milliseconds: 0, matches: 0, facts: 0, derives: true }]));
  const equalities = program.rules.filter(({ head }) => head.kind === "equality");
  for (const { span } of [...equalities, ...program.constraints.map(({ rule }) => program.rules[rule])]) {
    const figures = bySpan.get(span);
    if (figures) figures.derives = false;
  }
  for (const { rule, milliseconds, matches = 0, facts } of statistics.rules) {
    const figures = bySpan.get(spans[rule]);
    if (!figures) continue;
    figures.milliseconds += milliseconds;
    figures.matches += matches;
    figures.facts += facts;
  }
  return [...bySpan].map(([span, figures]) => ({ ...describe(span), ...figures }));
}

function describe(span: Span): Pick<RuleFigures, "file" | "line" | "column" | "text"> {
  const text = redactSecrets(textOf(span)).replace(/\s+/g, " ");
  const shown = text.length > MAX_RULE_TEXT ? `${text.slice(0, MAX_RULE_TEXT)}…` : text;
  return { file: span.file.path, ...positionOf(span.file, span.start), text: shown };
}
