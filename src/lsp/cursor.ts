import { predicateOfField } from "../syntax/brackets.js";
import { codeBlocks, isLiterate, programText } from "../syntax/literate.js";
import { skipBlanks, statementTokens, type Token } from "../syntax/tokens.js";
import { ABOUT_A_PREDICATE } from "../syntax/vadoc.js";
import type { Source } from "./source.js";

export type Expected =
  | "predicate"
  | "variable"
  | "parameter"
  | "function"
  | "annotation"
  | "graphFunction"
  | "module"
  | "vadocTag"
  | "column";

export interface Cursor {
  /** The kinds of name that can stand here. */
  readonly expected: readonly Expected[];
  /** Where the part of a name that is already typed starts. */
  readonly wordStart: number;
  readonly statementStart: number;
  /** Where a column is expected: its predicate, and whether a quote is open. */
  readonly field?: { readonly predicate: string; readonly isQuoted: boolean };
}

const LONGEST_NAME = 200;

/** Looks at the text in front of the cursor, which as a rule is no whole statement yet. */
export async function expectedAt(source: Source, offset: number): Promise<Cursor> {
  const isProse =
    isLiterate(source.file) && !codeBlocks(source.text).some(({ start, end }) => start <= offset && offset <= end);
  if (isProse) return { expected: [], wordStart: offset, statementStart: offset };
  const text = programText(source.file).slice(0, offset);
  const from = (await source.statements()).findLast(({ span }) => span.end <= offset)?.span.end ?? 0;
  const tokens = lastStatementTokens(text, from);
  const recent = text.slice(-LONGEST_NAME);
  const typed = /(?:[\p{L}\d_]+:)?[\p{L}\d_]*$/u.exec(recent)?.[0] ?? "";
  const statementStart = tokens[0]?.start ?? offset;
  const last = tokens.at(-1);
  const isQuoted = last?.kind === "unclosed";
  const fieldStart = isQuoted ? last.start : offset - typed.length;
  const before = tokens
    .filter(({ kind, start }) => kind !== "comment" && start < fieldStart)
    .map(({ start, end }) => text.slice(start, end));
  const isInComment = last?.kind === "comment" && last.end === offset;
  const predicate =
    isInComment || (!isQuoted && typed.includes(":")) ? undefined : predicateOfField(before, before.length);
  if (predicate)
    return {
      expected: ["column"],
      wordStart: fieldStart + Number(isQuoted),
      statementStart,
      field: { predicate, isQuoted },
    };
  const expected = expectedAfter(text, tokens, recent.slice(0, recent.length - typed.length));
  const wordStart = expected[0] === "module" ? tokens[tokens.length - 1].start + 1 : offset - typed.length;
  return { expected, wordStart, statementStart };
}

function lastStatementTokens(text: string, from: number): Token[] {
  for (let at = skipBlanks(text, from); at < text.length; ) {
    const tokens = statementTokens(text, at);
    const last = tokens[tokens.length - 1];
    if (last.kind !== "symbol" || text[last.start] !== ".") return tokens;
    at = skipBlanks(text, last.end);
  }
  return [];
}

/** `beforeWord` ends where the name that is being typed starts. */
function expectedAfter(text: string, tokens: readonly Token[], beforeWord: string): Expected[] {
  const words = tokens.map(({ start, end }) => text.slice(start, end));
  const last = tokens.at(-1);
  if (last?.kind === "comment" && last.end === text.length) {
    if (/%%\s*@exports\s+([\p{L}\d_]+\s*,\s*)*$/u.test(beforeWord)) return ["predicate"];
    return /%%\s*@$/.test(beforeWord) ? ["vadocTag"] : [];
  }
  if (beforeWord.endsWith("${")) return ["parameter"];
  if (last?.kind === "sql") return ["predicate"];
  if (last?.kind === "unclosed") {
    const annotation = words.at(-2) === "(" && words.at(-3)?.startsWith("@") ? words.at(-3)?.slice(1) : undefined;
    if (annotation === "include") return ["module"];
    return ABOUT_A_PREDICATE.has(annotation ?? "") ? ["predicate"] : [];
  }
  if (/(^|[^)])@$/.test(beforeWord)) return ["annotation"];
  if (beforeWord.endsWith("#")) return ["graphFunction"];
  if (/[@"]$/.test(beforeWord)) return [];
  return words.some((word) => ["(", "{", ":-", "<-"].includes(word))
    ? ["variable", "predicate", "function"]
    : ["predicate"];
}
