import type { QuerySyntax } from "../query-text.js";
import type { Pattern, Property } from "./pattern.js";

export const CYPHER: QuerySyntax = {
  string: String.raw`'(?:[^'\\]|\\[^])*'|"(?:[^"\\]|\\[^])*"`,
  comment: String.raw`//[^\n]*|/\*[^]*?\*/`,
  opaque: "`[^`]*`",
  placeholder: (_value, index) => `$p${index}`,
  concatenate: (parts) => `(${parts.join(" + ")})`,
};

/** Cypher expands `\u0060` to a backtick before it looks for the end of a name, so backslashes are escaped too. */
export function quote(name: string): string {
  return `\`${name.replaceAll("`", "``").replaceAll("\\", "\\u005C")}\``;
}

export function labelsText(labels: readonly string[]): string {
  return labels.map((label) => `:${quote(label)}`).join("");
}

/** The pattern with the variables `e`, `s` and `t`. */
export function patternText(pattern: Pattern): string {
  if (pattern.kind === "node") return `(e${labelsText(pattern.labels)})`;
  return `(s${labelsText(pattern.source)})-[e:${quote(pattern.type)}]->(t${labelsText(pattern.target)})`;
}

export function propertyText({ owner, name }: Property): string {
  return `${owner}.${quote(name)}`;
}
