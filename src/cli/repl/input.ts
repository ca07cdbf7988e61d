import { skipBlanksAndComments, statementTokens } from "../../syntax/tokens.js";

/** Something that was typed, and where it starts. Lines count from 1, and `indent` is the text's offset in its line. */
export interface Entry {
  readonly kind: "statement" | "query" | "command";
  readonly text: string;
  readonly line: number;
  readonly indent: number;
}

const COMMAND = /^\s*:[a-z?]/i;
const QUERY = /^\s*\?-/;

/** Cuts lines into entries. A statement or a query runs to its full stop, and a command to the end of its line. */
export class EntryReader {
  private lines: number = 0;
  private unfinished: Entry | undefined;

  get isInEntry(): boolean {
    return this.unfinished !== undefined;
  }

  /** The entries that this line completes. */
  read(line: string): Entry[] {
    this.lines++;
    // Outside a string, these can only start something new, so the full stop before them was forgotten.
    const interrupts = (COMMAND.test(line) || QUERY.test(line)) && !this.isInString();
    const entries = interrupts ? this.finish() : [];
    const { unfinished } = this;
    const text = unfinished ? `${unfinished.text}\n${line}` : line;
    const lineStart = text.length - line.length;
    this.unfinished = undefined;
    for (let start = skipBlanksAndComments(text, 0); start < text.length; ) {
      const place = start < lineStart && unfinished ? unfinished : { line: this.lines, indent: start - lineStart };
      const rest = text.slice(start);
      if (COMMAND.test(rest)) return [...entries, { ...place, kind: "command", text: rest }];
      const kind = QUERY.test(rest) ? "query" : "statement";
      const last = statementTokens(text, start).at(-1);
      if (last?.kind !== "symbol" || text[last.start] !== ".") {
        this.unfinished = { ...place, kind, text: rest };
        break;
      }
      entries.push({ ...place, kind, text: text.slice(start, last.end) });
      start = skipBlanksAndComments(text, last.end);
    }
    return entries;
  }

  /** Gives the entry that lacks its full stop, if there is one, and starts afresh. */
  finish(): Entry[] {
    const entries = this.unfinished ? [this.unfinished] : [];
    this.unfinished = undefined;
    return entries;
  }

  private isInString(): boolean {
    return this.unfinished !== undefined && statementTokens(this.unfinished.text, 0).at(-1)?.kind === "unclosed";
  }
}

/** A text with each entry at its own place and nothing else, so that messages name the lines as they were typed. */
export function layOut(entries: readonly Entry[]): string {
  const parts: string[] = [];
  let [line, indent] = [1, 0];
  for (const entry of entries.toSorted((a, b) => a.line - b.line || a.indent - b.indent)) {
    if (entry.line > line) indent = 0;
    parts.push("\n".repeat(entry.line - line), " ".repeat(entry.indent - indent), entry.text);
    const lines = entry.text.split("\n");
    line = entry.line + lines.length - 1;
    indent = (lines.length === 1 ? entry.indent : 0) + lines[lines.length - 1].length;
  }
  return parts.join("");
}
