import { analyse } from "../../analysis/analyse.js";
import { byPositionIn } from "../../analysis/column-names.js";
import type { AnalysisOptions } from "../../analysis/draft.js";
import type { CheckedProgram } from "../../analysis/program.js";
import { type Diagnostic, ExitCode, failure, hasErrors, VadalogError } from "../../core/diagnostic.js";
import type { Span } from "../../core/source.js";
import type { Value } from "../../core/value.js";
import { Parameters } from "../../modules/parameters.js";
import { distinct, isAtom } from "../../plan/terms.js";
import type * as ast from "../../syntax/ast.js";
import { parseAsWritten } from "../../syntax/parse.js";
import { rewrite } from "../../syntax/rewrite.js";
import { walk } from "../../syntax/walk.js";
import type { Compiled } from "../compile.js";
import { unknownPredicate, wrongArity } from "./names.js";

/** The body of a rule, and values for some of its variables. */
export interface Pattern {
  readonly text: string;
  readonly where: ReadonlyMap<string, Value>;
  /** The variables whose values make an answer. The default is all. */
  readonly select?: readonly string[];
  /** A lone atom is answered by the facts that match it, and not by the values of its variables. */
  readonly wholeFacts?: boolean;
  /** Only what holds at this moment counts. */
  readonly at?: Value;
}

/** A program whose last rule derives the answers as facts of `ANSWER`. */
export interface Question {
  readonly program: CheckedProgram;
  /** It has the rules that were asked about too, and must be evaluated from their given facts. */
  readonly isWhole: boolean;
  /** What the answers are called when they are shown. */
  readonly name: string;
  readonly columnNames: readonly string[];
}

export const ANSWER: string = "answer#";

// The parser reads the first, and messages show the second. Their equal length keeps the spans right.
const [RULE_START, QUESTION_START] = ["q:-", "?- "];
const SHARED_ANNOTATIONS: ReadonlySet<string> = new Set([
  "library",
  "implement",
  "relaxedSafety",
  "temporal",
  "temporalType",
  "timeGranularity",
]);

export async function compileQuestion(pattern: Pattern, { program: about, source }: Compiled): Promise<Question> {
  const { rule, body } = await parsePattern(pattern.text);
  const { items } = rewrite(body, (node) => {
    if (node.kind !== "atom" || !node.names) return undefined;
    if (!about.predicates.has(node.predicate))
      throw unknownPredicate(node.predicate, about.predicates.keys(), node.span);
    return byPositionIn(about, node, false);
  });
  const { span } = rule;
  const [first] = items;
  const isLoneAtom = items.length === 1 && first.kind === "literal" && !first.negated;
  const atom =
    pattern.wholeFacts && !pattern.select && isLoneAtom && first.formula.kind === "atom" && !first.formula.intervalParts
      ? namingBlanks(first.formula)
      : undefined;
  const variables = answerVariables(items);
  const selected = distinct(pattern.select ?? variables);
  const unknown = [...selected, ...pattern.where.keys()].find((name) => !variables.includes(name));
  if (unknown !== undefined) throw failure(ExitCode.program, "bad-argument", `the query has no variable ${unknown}`);
  const given = [...pattern.where].map(([name, value]): ast.BodyItem => {
    return { kind: "equation", span, left: { kind: "variable", span, name }, right: { kind: "constant", span, value } };
  });
  const args = atom?.args ?? selected.map((name): ast.Expression => ({ kind: "variable", span, name }));
  const asked: readonly ast.BodyItem[] = atom ? [{ kind: "literal", span, negated: false, formula: atom }] : items;
  const statement: ast.Rule = {
    ...rule,
    head: { kind: "atoms", span, atoms: [{ kind: "atom", span, predicate: ANSWER, args }] },
    body: { kind: "items", span, items: [...asked, ...given] },
  };

  const missing: Diagnostic[] = [];
  const resolved = new Parameters(source.parameters, missing).substitute(statement);
  refuseErrors(missing);
  const checkAfter = async (
    statements: readonly ast.Statement[],
    options?: AnalysisOptions,
  ): Promise<CheckedProgram> => {
    const { program, diagnostics } = await analyse({ ...source, statements: [...statements, resolved] }, options);
    refuseErrors(diagnostics);
    return program;
  };
  const alone = await checkAfter(
    about.annotations.filter(({ name }) => SHARED_ANNOTATIONS.has(name)),
    { timedPredicates: about.time?.timed },
  );
  const atoms = checkedAtoms(alone, about);
  // An endless chase is cut off where the program's own joins can find no more, which may be too soon for this one.
  const isWhole = about.chase.cyclicRules.size > 0 && atoms > 1;
  return {
    program: isWhole ? await checkAfter(source.statements) : alone,
    isWhole,
    name: atom?.predicate ?? "answer",
    columnNames: atom ? [] : selected,
  };
}

async function parsePattern(text: string): Promise<{ rule: ast.Rule; body: ast.Items }> {
  const body = text.trim().replace(/^\?-\s*/, "");
  const file = { path: "<query>", text: RULE_START + body };
  let parsed = await parseAsWritten(file);
  if (hasErrors(parsed.diagnostics) && !body.endsWith(".")) {
    // On the same line, the full stop could end up in a comment.
    file.text += body.includes("%") ? "\n." : ".";
    parsed = await parseAsWritten(file);
  }
  file.text = QUESTION_START + file.text.slice(RULE_START.length);
  refuseErrors(parsed.diagnostics);
  const [rule, another] = parsed.statements;
  if (another || rule?.kind !== "rule" || rule.body.kind !== "items") {
    throw failure(ExitCode.program, "bad-query", "a query is one list of atoms and conditions", {
      span: (another ?? rule)?.span,
      hint: "write it as the body of a rule, such as path(1,X), X > 2",
    });
  }
  return { rule, body: rule.body };
}

/** The variables in the order of the text, but for those of negations or of some sides alone, and those that start with `_`. */
function answerVariables(items: readonly ast.BodyItem[]): string[] {
  const names: string[] = [];
  for (const item of items) {
    if (item.kind === "alternatives") {
      const [first, ...others] = item.sides.map((side) => answerVariables(side.items));
      names.push(...first.filter((name) => others.every((side) => side.includes(name))));
    } else if (item.kind !== "literal" || !item.negated) {
      walk(item, (node) => node.kind === "variable" && !node.name.startsWith("_") && names.push(node.name));
    }
  }
  return distinct(names);
}

function namingBlanks(atom: ast.Atom): ast.Atom {
  const args = atom.args.map((arg, at) =>
    arg.kind === "variable" && arg.name.startsWith("_") ? { ...arg, name: `Blank#${at}` } : arg,
  );
  return { ...atom, args };
}

/** Checks that a question's atoms are those of the program, and counts them. */
function checkedAtoms({ rules, predicates }: CheckedProgram, about: CheckedProgram): number {
  let count = 0;
  for (const { body, literalSpans } of rules) {
    for (const [at, literal] of body.entries()) {
      if (!isAtom(literal) || predicates.get(literal.predicate)?.isHelper) continue;
      checkUse(literal.predicate, literal.terms.length, literalSpans[at], about);
      count++;
    }
  }
  return count;
}

export function checkUse(name: string, arity: number, span: Span | undefined, { predicates }: CheckedProgram): void {
  const predicate = predicates.get(name);
  if (!predicate) throw unknownPredicate(name, predicates.keys(), span);
  if ((predicate.arity ?? arity) !== arity) throw wrongArity(name, predicate.arity as number, arity, span);
}

export function refuseErrors(diagnostics: readonly Diagnostic[]): void {
  const errors = diagnostics.filter(({ severity }) => severity === "error");
  if (errors.length > 0) throw new VadalogError(ExitCode.program, errors);
}
