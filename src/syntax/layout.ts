import type { WrittenStatement } from "./ast.js";
import { type Gap, gapsOf } from "./spacing.js";
import { statementTokens } from "./tokens.js";
import { startOf } from "./walk.js";

const WIDTH = 100;
const INDENT = "    ";
/** A side starts below the first one, just inside the bracket. */
const MARGINS: Partial<Record<Chunk["gap"], string>> = { line: "", item: INDENT, side: `${INDENT} ` };

/** Text that no line break splits, and what separates it from the text before. A `comma` gap is empty, but may break. */
interface Chunk {
  text: string;
  readonly gap: Gap | "comma" | "none";
  readonly isComment: boolean;
  /** Whether the author put it at the start of a line. */
  readonly startedLine: boolean;
}

/**
 * A statement's lines. Only white space changes, so literals, brackets and queries stay as they were written. A body
 * gets a line for each item if it is too long for one, holds a comment, or already starts on a line of its own.
 */
export function layOut(statement: WrittenStatement, text: string): string[] {
  const chunks = chunksOf(statement, text);
  const clause = chunks.slice(
    Math.max(
      0,
      chunks.findLastIndex((chunk) => chunk.gap === "line"),
    ),
  );
  const isQuery = statement.kind === "rule" && statement.body.kind === "sql";
  const isTall =
    clause.find((chunk) => chunk.gap === "item")?.startedLine ||
    clause.some((chunk) => chunk.isComment || (chunk.gap === "side" && chunk.startedLine)) ||
    (!isQuery && clause.reduce((width, chunk) => width + separator(chunk).length + chunk.text.length, 0) > WIDTH);

  const lines = [chunks[0].text];
  let indent = "";
  const following = nextCode(chunks);
  for (let at = 1; at < chunks.length; at++) {
    const chunk = chunks[at];
    const line = lines[lines.length - 1];
    const { gap } = following[at];
    const margin = MARGINS[gap] ?? indent + INDENT;
    if (!chunk.isComment && (gap === "line" || gap === "item")) indent = margin;
    const isWanted = gap === "line" || (gap === "side" && chunk.startedLine);
    const breaks = chunk.isComment
      ? chunk.startedLine
      : chunks[at - 1].isComment || isWanted || (gap === "item" ? isTall : overflows(line, chunk));
    if (breaks) lines.push(margin + chunk.text);
    else lines[lines.length - 1] = line + separator(chunk) + chunk.text;
  }
  return lines;
}

function separator({ gap, isComment }: Chunk): string {
  return isComment || gap === "wrap" || gap === "item" || gap === "side" ? " " : "";
}

function overflows(line: string, chunk: Chunk): boolean {
  return line.length + separator(chunk).length + chunk.text.length > WIDTH;
}

/** For each chunk, the first from there on that is no comment: a comment is indented like the code after it. */
function nextCode(chunks: readonly Chunk[]): Chunk[] {
  const following = [...chunks];
  for (let at = chunks.length - 2; at >= 0; at--) if (chunks[at].isComment) following[at] = following[at + 1];
  return following;
}

function chunksOf(statement: WrittenStatement, text: string): Chunk[] {
  const gaps = gapsOf(statement, text);
  const chunks: Chunk[] = [];
  let previousEnd = startOf(statement);
  let afterComma = false;
  const add = (start: number, end: number, isComment: boolean): void => {
    const piece = text.slice(start, end);
    const gap = gaps.get(start) ?? (afterComma ? "comma" : "none");
    const last = chunks.at(-1);
    if (last && !last.isComment && !isComment && (gap === "none" || gap === "space")) {
      last.text += gap === "space" ? ` ${piece}` : piece;
    } else {
      const startedLine = /[\r\n]/.test(text.slice(previousEnd, start));
      chunks.push({ text: isComment ? piece.trimEnd() : piece, gap, isComment, startedLine });
    }
    afterComma = piece === ",";
    previousEnd = end;
  };
  for (const { kind, start, end } of statementTokens(text, previousEnd)) {
    // What looks like one token may be several, as the `<-` of `X<-1` is.
    let from = start;
    for (let at = start + 1; at < end && kind !== "string" && kind !== "sql"; at++) {
      if (!gaps.has(at)) continue;
      add(from, at, false);
      from = at;
    }
    add(from, end, kind === "comment");
  }
  return chunks;
}
