import { headAtoms } from "../analysis/formulas.js";
import type { CheckedProgram } from "../analysis/program.js";
import { append } from "../core/lists.js";
import { redactSecrets } from "../core/secrets.js";
import { positionOf, type Span, textOf } from "../core/source.js";
import type { RuleStatistics, Statistics } from "../exec/statistics.js";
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
  /** Whether it gave a fact or had a part in a total. Absent for what is not meant to, such as a constraint. */
  readonly hasDerived?: boolean;
  /** False if no output needs it, or the plan has given its work to another rule. */
  readonly wasPlanned: boolean;
}

/** A rule that the analysis took apart has the figures of all its parts, but not the facts of its helpers. */
export function ruleFiguresOf(program: CheckedProgram, statistics: Statistics): RuleFigures[] {
  const spans = ruleSpansOf(program);
  const isOwn = (predicate: string): boolean => !program.predicates.get(predicate)?.isHelper;
  const derives = [
    ...program.rules.map((rule) => headAtoms(rule).some(({ predicate }) => isOwn(predicate))),
    ...program.strata.flatMap(({ externals }) =>
      externals.map(({ feature }) => feature === "sql" || feature === "graph"),
    ),
  ];
  const deriving = new Set(spans.filter((_, id) => derives[id]));
  const bySpan = new Map<Span, RuleStatistics[]>(spans.map((span) => [span, []]));
  for (const part of statistics.rules) append(bySpan, spans[part.rule], part);
  return [...bySpan].map(([span, parts]) => {
    const sum = (figure: (part: RuleStatistics) => number | undefined): number =>
      parts.reduce((total, part) => total + (figure(part) ?? 0), 0);
    const facts = sum((part) => (derives[part.rule] ? part.facts - (part.helperFacts ?? 0) : 0));
    const contributions = sum((part) => (derives[part.rule] ? part.contributions : 0));
    return {
      ...describe(span),
      milliseconds: sum((part) => part.milliseconds),
      matches: sum((part) => part.matches),
      facts,
      ...(deriving.has(span) && { hasDerived: facts + contributions > 0 }),
      wasPlanned: parts.length > 0,
    };
  });
}

function describe(span: Span): Pick<RuleFigures, "file" | "line" | "column" | "text"> {
  const text = redactSecrets(textOf(span)).replace(/\s+/g, " ");
  const shown = text.length > MAX_RULE_TEXT ? `${text.slice(0, MAX_RULE_TEXT)}…` : text;
  return { file: span.file.path, ...positionOf(span.file, span.start), text: shown };
}
