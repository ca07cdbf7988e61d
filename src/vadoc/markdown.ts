import type { Block } from "./outline.js";

export function renderMarkdown(blocks: readonly Block[]): string {
  return `${blocks.map(renderBlock).join("\n\n")}\n`;
}

function renderBlock(block: Block): string {
  switch (block.kind) {
    case "heading":
      return `${"#".repeat(block.level)} ${escapeLine(block.text)}`;
    case "paragraph":
      return block.text.split("\n").map(escapeLineStart).join("\n");
    case "code": {
      const longest = (block.text.match(/`+/g) ?? []).reduce((length, run) => Math.max(length, run.length), 2);
      const fence = "`".repeat(longest + 1);
      return `${fence}vadalog\n${block.text}\n${fence}`;
    }
    case "table":
      return [row(block.columns), `|${"---|".repeat(block.columns.length)}`, ...block.rows.map(row)].join("\n");
  }
}

function row(cells: readonly string[]): string {
  return `| ${cells.map(escapeLine).join(" | ")} |`;
}

/** An underscore inside a word is no markup, and names are full of them. */
function escapeLine(text: string): string {
  return text
    .replace(/[\r\n]+/g, " ")
    .replace(/[\\`*[\]|#~$]|(?<![\p{L}\d])_|_(?![\p{L}\d])/gu, "\\$&")
    .replaceAll("&", "&amp;")
    .replaceAll("<", "&lt;")
    .replaceAll(">", "&gt;");
}

function escapeLineStart(line: string): string {
  return escapeLine(line)
    .replace(/^[-+=]/, "\\$&")
    .replace(/^(\d+)([.)])(?=\s|$)/, "$1\\$2");
}
