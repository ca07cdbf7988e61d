import { escapeHtml } from "../output/html.js";
import type { Block } from "./outline.js";

const STYLE = `:root { color-scheme: light dark; }
body { font: 16px/1.5 system-ui, sans-serif; max-width: 56rem; margin: 2rem auto; padding: 0 1rem; }
h2 { font: 600 1.1rem ui-monospace, monospace; margin-top: 2rem; padding-top: 1rem; border-top: 1px solid #8884; }
pre { background: #8882; padding: 0.75rem; overflow-x: auto; }
table { border-collapse: collapse; margin: 1rem 0; }
th, td { border: 1px solid #8886; padding: 0.25rem 0.75rem; text-align: left; }
nav ul { columns: 16rem; list-style: none; padding: 0; }`;

/** One page that needs no other file and runs no script. */
export function renderHtml(title: string, blocks: readonly Block[]): string {
  const contents = blocks.flatMap((block, index) => {
    if (block.kind !== "heading") return [];
    const link = `<a href="#s${index}">${escapeHtml(block.text)}</a>`;
    return `<li>${block.level === 1 ? `<strong>${link}</strong>` : link}</li>`;
  });
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${escapeHtml(title)}</title>
<style>
${STYLE}
</style>
</head>
<body>
<nav><ul>
${contents.join("\n")}
</ul></nav>
<main>
${blocks.map(renderBlock).join("\n")}
</main>
</body>
</html>
`;
}

function renderBlock(block: Block, index: number): string {
  switch (block.kind) {
    case "heading":
      return `<h${block.level} id="s${index}">${escapeHtml(block.text)}</h${block.level}>`;
    case "paragraph":
      return `<p>${escapeHtml(block.text)}</p>`;
    case "code":
      return `<pre><code>${escapeHtml(block.text)}</code></pre>`;
    case "table":
      return ["<table>", row("th", block.columns), ...block.rows.map((cells) => row("td", cells)), "</table>"].join(
        "\n",
      );
  }
}

function row(tag: "th" | "td", cells: readonly string[]): string {
  return `<tr>${cells.map((cell) => `<${tag}>${escapeHtml(cell)}</${tag}>`).join("")}</tr>`;
}
