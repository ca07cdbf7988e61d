import { analyse } from "../../analysis/analyse.js";
import type { CheckedProgram } from "../../analysis/program.js";
import { type Diagnostic, ExitCode, failure, hasErrors, VadalogError } from "../../core/diagnostic.js";
import type { SourceFile, Span } from "../../core/source.js";
import type { Value } from "../../core/value.js";
import { Parameters } from "../../modules/parameters.js";
import { distinct, isAtom } from "../../plan/terms.js";
import type * as ast from "../../syntax/ast.js";
import { parseAsWritten } from "../../syntax/parse.js";
import { walk } from "../../syntax/walk.js";
import { unknownPredicate, wrongArity } from "./names.js";

/** The body of a rule, and values for some of its variables. */
export interface Pattern {
  readonly text: string;
  readonly where: ReadonlyMap<string, Value>;
  /** A lone atom is answered by the facts that match it, and not by the values of its variables. */
  readonly wholeFacts?: boolean;
}

/** A program of one rule, which derives the answers as facts of `ANSWER`. */
export interface Question {
  readonly program: CheckedProgram;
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

export async function compileQuestion(pattern: Pattern, about: CheckedProgram): Promise<Question> {
  const { rule, items, file } = await parsePattern(pattern.text);
  const { span } = rule;
  const [first] = items;
  const isLoneAtom = items.length === 1 && first.kind === "literal" && !first.negated;
  const atom =
    pattern.wholeFacts && isLoneAtom && first.formula.kind === "atom" && !first.formula.intervalParts
      ? namingBlanks(first.formula)
      : undefined;
  const variables = answerVariables(items);
  const given = [...pattern.where].map(([name, value]): ast.BodyItem => {
    if (!variables.includes(name)) throw failure(ExitCode.program, "bad-argument", `the query has no variable ${name}`);
    return { kind: "equation", span, left: { kind: "variable", span, name }, right: { kind: "constant", span, value } };
  });
  const args = atom?.args ?? variables.map((name): ast.Expression => ({ kind: "variable", span, name }));
  const asked: readonly ast.BodyItem[] = atom ? [{ kind: "literal", span, negated: false, formula: atom }] : items;
  const statement: ast.Rule = {
    ...rule,
    head: { kind: "atoms", span, atoms: [{ kind: "atom", span, predicate: ANSWER, args }] },
    body: { kind: "items", span, items: [...asked, ...given] },
  };

  const missing: Diagnostic[] = [];
  const statements = [
    ...about.annotations.filter(({ name }) => SHARED_ANNOTATIONS.has(name)),
    new Parameters(new Map(), missing).substitute(statement),
  ];
  const { program, diagnostics } = await analyse(
    { files: [file], statements, parameters: new Map() },
    { timedPredicates: about.time?.timed },
  );
  refuseErrors([...missing, ...diagnostics]);
  checkAtoms(program, about);
  return { program, name: atom?.predicate ?? "answer", columnNames: atom ? atom.args.map(String) : variables };
}

async function parsePattern(
  text: string,
): Promise<{ rule: ast.Rule; items: readonly ast.BodyItem[]; file: SourceFile }> {
  const body = text.trim().replace(/^\?-\s*/, "");
  // A full stop on a line of its own cannot become part of a number or a comment.
  const file = { path: "<query>", text: RULE_START + body };
  let parsed = await parseAsWritten(file);
  if (hasErrors(parsed.diagnostics) && !body.endsWith(".")) {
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
  return { rule, items: rule.body.items, file };
}

/** The variables in the order of the text, but for those of negations alone, and those that start with `_`. */
function answerVariables(items: readonly ast.BodyItem[]): string[] {
  const names: string[] = [];
  const addFrom = (root: ast.BodyItem): void =>
    walk(root, (node) => {
      if (node.kind === "variable" && !node.name.startsWith("_")) names.push(node.name);
    });
  for (const item of items) if (item.kind !== "literal" || !item.negated) addFrom(item);
  return distinct(names);
}

function namingBlanks(atom: ast.Atom): ast.Atom {
  const args = atom.args.map((arg, at) =>
    arg.kind === "variable" && arg.name.startsWith("_")
      ? { ...arg, name: `Blank#${arg.name === "_" ? at : arg.name}` }
      : arg,
  );
  return { ...atom, args };
}

function checkAtoms({ rules, predicates }: CheckedProgram, about: CheckedProgram): void {
  for (const { body, literalSpans } of rules) {
    for (const [at, literal] of body.entries()) {
      if (isAtom(literal) && !predicates.get(literal.predicate)?.isHelper)
        checkUse(literal.predicate, literal.terms.length, literalSpans[at], about);
    }
  }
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
