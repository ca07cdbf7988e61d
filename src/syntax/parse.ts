import { type Diagnostic, error } from "../core/diagnostic.js";
import type { SourceFile } from "../core/source.js";
import type { Value } from "../core/value.js";
import type { Expression, Fact, Statement, WrittenStatement } from "./ast.js";
import { FactBlocks } from "./fact-blocks.js";
import { programText } from "./literate.js";
import { literalValue, literalValues } from "./scalars.js";
import { Scanner } from "./scanner.js";
import { checkWidth } from "./size-limits.js";
import { skipBlanks, skipBlanksAndComments } from "./tokens.js";

export interface Parsed<Tree> {
  /** The statements that have no mistake. */
  readonly statements: readonly Tree[];
  readonly diagnostics: readonly Diagnostic[];
}

/** A file with more mistakes than this is most likely no program at all. */
const MAX_ERRORS = 200;

/** Parses a program file, or the code blocks of a `.md` file. Plain ground facts are gathered into blocks. */
export async function parseProgram(file: SourceFile): Promise<Parsed<Statement>> {
  const statements: Statement[] = [];
  const blocks = new FactBlocks(file, (block) => statements.push(block));
  const accept = (statement: WrittenStatement): void => {
    const values = statement.kind === "fact" ? plainValues(statement) : undefined;
    if (statement.kind !== "fact" || !values) statements.push(statement);
    else
      blocks.add(statement.atom.predicate, statement.span.start, { ...statement.span, values, arity: values.length });
  };
  const diagnostics = await forEachStatement(file, accept, blocks);
  return { statements, diagnostics };
}

/** Like `parseProgram`, with a `Fact` node for each fact: for tools that work on the text. */
export async function parseAsWritten(file: SourceFile): Promise<Parsed<WrittenStatement>> {
  const statements: WrittenStatement[] = [];
  const diagnostics = await forEachStatement(file, (statement) => statements.push(statement));
  return { statements, diagnostics };
}

/** Parses one expression, such as the pattern `path(1,X)`, which is read as a call. `path` names it in messages. */
export async function parseExpression(
  text: string,
  path: string = "<expression>",
): Promise<{ readonly expression?: Expression; readonly diagnostics: readonly Diagnostic[] }> {
  const { matchExpression } = await import("./match.js");
  const { tree, diagnostics } = matchExpression({ path, text });
  return { expression: tree, diagnostics };
}

/** The value of a text that is one literal and nothing else: a scalar, a list or a set. */
export function parseValue(text: string): Value | undefined {
  const scanner = new Scanner({ path: "<value>", text }, text);
  const term = scanner.termAt(skipBlanks(text, 0));
  return term && skipBlanks(text, scanner.end) === text.length ? literalValue(term) : undefined;
}

/** The values of a fact that has nothing but literals. */
export function plainValues({ annotations, atom }: Fact): Value[] | undefined {
  const isPlain = annotations.length === 0 && !atom.names && !atom.interval && !atom.intervalParts;
  return isPlain ? literalValues(atom.args) : undefined;
}

/** Hands over each correct statement as it is read, and gives the mistakes. Facts of scalars go to `blocks`, if given. */
export async function forEachStatement(
  file: SourceFile,
  accept: (statement: WrittenStatement) => void,
  blocks?: FactBlocks,
): Promise<Diagnostic[]> {
  const text = programText(file);
  const scanner = new Scanner(file, text);
  const diagnostics: Diagnostic[] = [];
  let grammar: typeof import("./match.js") | undefined;
  for (let at = skipBlanksAndComments(text, 0); at < text.length; at = skipBlanksAndComments(text, at)) {
    if (diagnostics.length >= MAX_ERRORS) {
      const span = { file, start: at, end: at };
      return [...diagnostics, error("too-many-errors", "too many errors; the rest of the file was not read", { span })];
    }
    const afterFacts = blocks ? blocks.readFrom(at, scanner) : at;
    if (afterFacts > at) {
      at = afterFacts;
      continue;
    }
    let statement = scanner.statementAt(at);
    if (statement) {
      at = scanner.end;
    } else {
      grammar ??= await import("./match.js");
      const match = grammar.matchStatement(file, text, at);
      for (const diagnostic of match.diagnostics) diagnostics.push(diagnostic);
      statement = match.tree;
      at = match.end;
    }
    const tooWide = statement && checkWidth(statement);
    if (tooWide) diagnostics.push(tooWide);
    else if (statement) accept(statement);
  }
  return diagnostics;
}
