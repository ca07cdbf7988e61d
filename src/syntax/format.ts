import type { Diagnostic } from "../core/diagnostic.js";
import type { SourceFile } from "../core/source.js";
import { layOut } from "./layout.js";
import { type CodeBlock, codeBlocks, isLiterate, programText } from "./literate.js";
import { forEachStatement } from "./parse.js";
import { startOf } from "./walk.js";

export interface Formatted {
  /** The file's own text if there are diagnostics. */
  readonly text: string;
  readonly diagnostics: readonly Diagnostic[];
}

interface LaidOut {
  readonly start: number;
  readonly end: number;
  readonly lines: readonly string[];
}

/** Puts a file in the standard layout, changing nothing but white space. In a literate file the prose stays as it is. */
export async function formatProgram(file: SourceFile): Promise<Formatted> {
  const code = programText(file);
  const statements: LaidOut[] = [];
  const diagnostics = await forEachStatement(file, (statement) => {
    statements.push({ start: startOf(statement), end: statement.span.end, lines: layOut(statement, code) });
  });
  if (diagnostics.length > 0) return { text: file.text, diagnostics };

  const lineEnd = usualLineEnd(file.text, statements);
  const blocks = isLiterate(file) ? codeBlocks(file.text) : [{ start: 0, end: code.length, indent: "" }];
  let text = "";
  let copied = 0;
  let next = 0;
  for (const block of blocks) {
    const first = next;
    while (next < statements.length && statements[next].start < block.end) next++;
    const isCut = statements[first - 1]?.end > block.start || statements[next - 1]?.end > block.end;
    if (isCut) continue;
    text += file.text.slice(copied, block.start);
    for (const line of linesOf(block, statements.slice(first, next), code)) {
      text += line === "" ? lineEnd : block.indent + line + lineEnd;
    }
    copied = block.end;
  }
  return { text: text + file.text.slice(copied), diagnostics };
}

/** A file keeps the line ends of Windows if its first line outside a statement has one. */
function usualLineEnd(text: string, statements: readonly LaidOut[]): string {
  let at = text.indexOf("\n");
  for (const { start, end } of statements) {
    if (at < start) break;
    if (at < end) at = text.indexOf("\n", end);
  }
  return text[at - 1] === "\r" ? "\r\n" : "\n";
}

/** A line or more for each statement, with the comments between them and at most one blank line in a row. */
function linesOf(block: CodeBlock, statements: readonly LaidOut[], code: string): string[] {
  const lines: string[] = [];
  const addBetween = (start: number, end: number): void => {
    const between = code.slice(start, end).split(/\r\n?|\n/);
    between.forEach((raw, index) => {
      const line = raw.trim();
      if (index === 0 && lines.length > 0) lines[lines.length - 1] += line && ` ${line}`;
      else if (line !== "" || (index < between.length - 1 && lines.at(-1))) lines.push(line);
    });
  };
  let at = block.start;
  for (const statement of statements) {
    addBetween(at, statement.start);
    for (const line of statement.lines) lines.push(line);
    at = statement.end;
  }
  addBetween(at, block.end);
  return lines.at(-1) === "" ? lines.slice(0, -1) : lines;
}
