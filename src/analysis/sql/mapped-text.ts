import type { Span } from "../../core/source.js";

/** A query that remembers through all rewriting where the user wrote each character. */
export interface MappedText {
  readonly text: string;
  /** For each offset in `text`, its end included, the offset in the program's file. */
  readonly origins: readonly number[];
}

/** Puts `text` in place of the stretch from `start` to `end`. */
export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

export function mappedSpan({ file, start, end }: Span): MappedText {
  return { text: file.text.slice(start, end), origins: Array.from({ length: end - start + 1 }, (_, at) => start + at) };
}

/** The content of a string literal. */
export function mappedString(span: Span): MappedText {
  const content = mappedSpan({ ...span, start: span.start + 1, end: span.end - 1 });
  const quotes = Array.from(content.text.matchAll(/""/g), ({ index }) => ({ start: index, end: index + 2, text: '"' }));
  return edited(content, quotes);
}

/** The edits must not overlap. */
export function edited(original: MappedText, edits: readonly Edit[]): MappedText {
  let text = "";
  const origins: number[] = [];
  let done = 0;
  const last = { start: original.text.length, end: original.text.length, text: "" };
  for (const edit of [...edits.toSorted((a, b) => a.start - b.start), last]) {
    text += original.text.slice(done, edit.start) + edit.text;
    for (; done < edit.start; done++) origins.push(original.origins[done]);
    while (origins.length < text.length) origins.push(original.origins[edit.start]);
    done = edit.end;
  }
  origins.push(original.origins[done]);
  return { text, origins };
}

/** The offset in a text of the byte at `position` of its UTF-8 form. */
export function offsetOfByte(text: string, position: number): number {
  const bytes = new TextEncoder().encode(text);
  if (bytes.length === text.length) return Math.min(position, text.length);
  return new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes.subarray(0, Math.min(position, bytes.length)))
    .length;
}

const NAME = String.raw`(?:(?:"[^"]*")+|[\w$\u0080-\uffff]+)`;
const NAME_CHAIN = new RegExp(String.raw`${NAME}(?:\s*\.\s*${NAME})*`, "y");

/** The offset after the name at `start`, such as `e."first name"`, or else after one character. */
export function endOfName(text: string, start: number): number {
  NAME_CHAIN.lastIndex = start;
  return NAME_CHAIN.test(text) ? NAME_CHAIN.lastIndex : Math.min(start + 1, text.length);
}

/** Where the user wrote the word at an offset of the query. */
export function spanOfWord({ text, origins }: MappedText, offset: number, query: Span): Span {
  const start = Math.min(offset, text.length);
  return { file: query.file, start: origins[start], end: origins[endOfName(text, start)] };
}
