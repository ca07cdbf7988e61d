import { renderHtml } from "./html.js";
import { renderMarkdown } from "./markdown.js";
import type { ModuleDoc } from "./model.js";
import { outlineOf } from "./outline.js";

export type DocFormat = "markdown" | "html" | "json";

export function renderDocs(modules: readonly ModuleDoc[], format: DocFormat): string {
  if (format === "json") return `${JSON.stringify({ modules }, undefined, 2)}\n`;
  const blocks = modules.flatMap(outlineOf);
  return format === "markdown"
    ? renderMarkdown(blocks)
    : renderHtml(modules.map(({ name }) => name).join(", "), blocks);
}
