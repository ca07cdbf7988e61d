import type { Node } from "ohm-js";
import { type Diagnostic, error } from "../core/diagnostic.js";
import { MAX_NESTING } from "../core/limits.js";
import type { SourceFile } from "../core/source.js";
import type { Expression, WrittenStatement } from "./ast.js";
import { Excerpt } from "./excerpt.js";
import { grammar } from "./grammar.js";
import { explainMistake, unclosedQuote } from "./mistakes.js";
import { checkDepth, checkWidthOfTokens, nestedTooDeeply } from "./size-limits.js";
import { endOfLine, statementTokens, type Token } from "./tokens.js";
import { buildExpression, type TreeContext } from "./tree-expressions.js";
import { buildStatement } from "./tree-statements.js";
import type { SyntaxNode } from "./walk.js";

/** A tree or the reasons why there is none, and the offset at which reading goes on. */
export interface Match<Tree> {
  readonly tree?: Tree;
  readonly diagnostics: readonly Diagnostic[];
  readonly end: number;
}

/** More than this would take Ohm over half a gigabyte. */
const MAX_INPUT_LENGTH = 500_000;
/** Up to here a match is cheap, and its tree tells more exactly what is too wide. */
const MANY_TOKENS = 10_000;

const wrap = grammar.createSemantics();

/** Matches the statement at `start` against the grammar. `text` is the file's program text. */
export function matchStatement(file: SourceFile, text: string, start: number): Match<WrittenStatement> {
  return match(file, text, statementTokens(text, start), "Statement", buildStatement);
}

export function matchExpression(file: SourceFile): Match<Expression> {
  const tokens = statementTokens(file.text, 0);
  if (tokens.some((token) => token.kind !== "comment")) {
    return match(file, file.text, tokens, "Expression", buildExpression);
  }
  return { diagnostics: [error("syntax", "expected an expression", { span: { file, start: 0, end: 0 } })], end: 0 };
}

function match<Tree extends SyntaxNode>(
  file: SourceFile,
  text: string,
  tokens: readonly Token[],
  rule: "Statement" | "Expression",
  build: (node: Node, context: TreeContext) => Tree | undefined,
): Match<Tree> {
  const last = tokens[tokens.length - 1];
  const { end } = last;
  const refuse = (diagnostic: Diagnostic): Match<Tree> => ({ diagnostics: [diagnostic], end });
  if (last.kind === "unclosed") {
    const { diagnostic, quote } = unclosedQuote(file, text, tokens);
    return { diagnostics: [diagnostic], end: endOfLine(text, quote) };
  }
  const tooDeep = firstTooDeep(text, tokens);
  if (tooDeep) return refuse(nestedTooDeeply({ file, start: tooDeep.start, end: tooDeep.end }));
  const isLong = rule === "Statement" && tokens.length > MANY_TOKENS;
  const tooWide = isLong ? checkWidthOfTokens(file, text, tokens) : undefined;
  if (tooWide) return refuse(tooWide);
  const excerpt = new Excerpt(file, text, tokens);
  const span = { file, start: tokens[0].start, end: tokens[0].end };
  if (excerpt.input.length > MAX_INPUT_LENGTH) {
    const message = `this statement is over the limit of ${MAX_INPUT_LENGTH} characters`;
    return refuse(error("statement-limit", message, { span, hint: "split it up, and end each part with a full stop" }));
  }
  try {
    const result = grammar.match(excerpt.input, rule);
    if (result.failed()) {
      const offset = excerpt.offsetInFile(result.getRightmostFailurePosition());
      const { diagnostic, resume } = explainMistake(file, text, tokens, offset, rule === "Statement");
      return { diagnostics: [diagnostic], end: resume };
    }
    const diagnostics: Diagnostic[] = [];
    const tree = build(wrap(result) as Node, { excerpt, diagnostics });
    const tooLong = tree && checkDepth(tree);
    if (tooLong) diagnostics.push(tooLong);
    return diagnostics.length > 0 ? { diagnostics, end } : { tree, diagnostics, end };
  } catch (problem) {
    // Temporal operators nest without brackets, so only the stack's overflow shows that there are too many.
    if (problem instanceof RangeError) return refuse(nestedTooDeeply(span));
    throw problem;
  }
}

function firstTooDeep(text: string, tokens: readonly Token[]): Token | undefined {
  let depth = 0;
  let limit = MAX_NESTING;
  return tokens.find(({ start, end }, at) => {
    // The brackets of an atom are no part of the terms inside them.
    if (depth === 0) limit = MAX_NESTING + Number(tokens[at - 1]?.kind === "word");
    if (end - start === 1 && "([{".includes(text[start])) depth++;
    if (end - start === 1 && ")]}".includes(text[start])) depth--;
    return depth > limit;
  });
}
