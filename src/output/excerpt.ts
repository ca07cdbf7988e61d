import { redactSecrets } from "../core/secrets.js";
import { lineText, positionOf, type Span } from "../core/source.js";
import { displayWidth, printable } from "./printable.js";

/** The part of a line that a message shows, and where in it the carets go. */
export interface Excerpt {
  readonly text: string;
  readonly indent: number;
  readonly carets: number;
}

/** A longer line is cut to a window around the start of the span. */
const WINDOW = 120;
const LEAD = 40;
const TAB = "    ";

export function excerptOf({ file, start, end }: Span): Excerpt {
  const line = redactSecrets(lineText(file, positionOf(file, start).line));
  const before = file.text.slice(Math.max(0, start - line.length), start);
  const at = before.length - Math.max(before.lastIndexOf("\n"), before.lastIndexOf("\r")) - 1;
  const from = line.length > WINDOW ? wholeCharacter(line, Math.max(0, at - LEAD)) : 0;
  const to = wholeCharacter(line, Math.min(line.length, from + WINDOW));
  const shown = (first: number, last: number): string => printable(line.slice(first, last).replaceAll("\t", TAB));
  const opening = from > 0 ? "…" : "";
  return {
    text: opening + shown(from, to) + (to < line.length ? "…" : ""),
    indent: displayWidth(opening + shown(from, at)),
    carets: Math.max(1, displayWidth(shown(at, Math.min(to, at + end - start)))),
  };
}

function wholeCharacter(text: string, offset: number): number {
  return /[\udc00-\udfff]/.test(text.charAt(offset)) ? offset - 1 : offset;
}
