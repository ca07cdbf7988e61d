import type { SourceFile } from "../core/source.js";

/** The lines between the two fences of a code block. */
export interface CodeBlock {
  readonly start: number;
  readonly end: number;
  /** The white space in front of the opening fence. */
  readonly indent: string;
}

const FENCE = /^\ufeff?([ \t]*)(`{3,}|~{3,})([^\r\n]*)(?:\r\n?|\n|$)/gm;

export function isLiterate(file: SourceFile): boolean {
  return /\.(md|markdown)$/i.test(file.path);
}

/** The `vadalog` code blocks of a Markdown text. A block that is never closed runs to the end. */
export function codeBlocks(text: string): CodeBlock[] {
  const blocks: CodeBlock[] = [];
  let open: { fence: string; isCode: boolean; start: number; indent: string } | undefined;
  for (const match of text.matchAll(FENCE)) {
    const [line, indent, fence, info] = match;
    if (!open) {
      if (fence[0] === "`" && info.includes("`")) continue;
      open = { fence, isCode: /^\s*vadalog(\s|$)/i.test(info), start: match.index + line.length, indent };
    } else if (fence.startsWith(open.fence) && info.trim() === "") {
      if (open.isCode) blocks.push({ start: open.start, end: match.index, indent: open.indent });
      open = undefined;
    }
  }
  if (open?.isCode) blocks.push({ start: open.start, end: text.length, indent: open.indent });
  return blocks;
}

/** A file's program text. A literate file's prose is blanked out, so that every offset stays as it is. */
export function programText(file: SourceFile): string {
  if (!isLiterate(file)) return file.text;
  const parts: string[] = [];
  let at = 0;
  for (const { start, end } of codeBlocks(file.text)) {
    parts.push(
      file.text.slice(at, start).replace(/[^\r\n]+/g, (prose) => " ".repeat(prose.length)),
      file.text.slice(start, end),
    );
    at = end;
  }
  return parts.join("");
}
