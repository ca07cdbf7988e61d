import { printColumnName } from "../syntax/printer.js";
import type { ModuleDoc, PredicateDoc, StatementDoc } from "./model.js";

/** A part of a page, in plain text that each format escapes in its own way. */
export type Block =
  | { readonly kind: "heading"; readonly level: 1 | 2; readonly text: string }
  | { readonly kind: "paragraph" | "code"; readonly text: string }
  | { readonly kind: "table"; readonly columns: readonly string[]; readonly rows: readonly (readonly string[])[] };

export function outlineOf(module: ModuleDoc): Block[] {
  const { name, description, includes, exports, parameters, predicates, statements } = module;
  return [
    { kind: "heading", level: 1, text: name },
    ...paragraphs(description),
    ...paragraphs(includes.length > 0 ? `Includes: ${includes.join(", ")}` : ""),
    ...table(
      ["Export", "Description"],
      exports.map((tag) => [tag.name, tag.description]),
    ),
    ...table(
      ["Parameter", "Default", "Description"],
      parameters.map((parameter) => [parameter.name, parameter.value, parameter.description]),
    ),
    ...predicates.flatMap(predicateBlocks),
    ...(statements.length > 0 ? [{ kind: "heading", level: 2, text: "Other statements" } as const] : []),
    ...statementBlocks(statements),
  ];
}

function predicateBlocks(predicate: PredicateDoc): Block[] {
  const heading = { kind: "heading", level: 2, text: signatureOf(predicate) } as const;
  return [heading, ...descriptionBlocks(predicate), ...statementBlocks(predicate.statements)];
}

export function signatureOf({ name, terms, columns }: PredicateDoc): string {
  if (columns) return `${name}{${columns.map(printColumnName).join(", ")}}`;
  return terms.length === 0 ? name : `${name}(${terms.map((term) => term.name).join(", ")})`;
}

export function descriptionBlocks(predicate: PredicateDoc): Block[] {
  const { description, terms, input, output, facts } = predicate;
  const roles = [
    predicate.private && "Private.",
    input && "Input.",
    output && "Output.",
    facts > 0 && `${facts} ${facts === 1 ? "fact" : "facts"}.`,
  ];
  const isDocumented = terms.some((term) => term.type || term.description);
  return [
    ...paragraphs(description),
    ...paragraphs(roles.filter(Boolean).join(" ")),
    ...table(
      ["Term", "Type", "Description"],
      isDocumented ? terms.map((term) => [term.name, term.type ?? "", term.description]) : [],
    ),
  ];
}

/** Statements share a code block until one has a description. */
function statementBlocks(statements: readonly StatementDoc[]): Block[] {
  const groups: { description: string; codes: string[] }[] = [];
  for (const { description, code } of statements) {
    const last = groups.at(-1);
    if (last && last.description === "" && description === "") last.codes.push(code);
    else groups.push({ description, codes: [code] });
  }
  return groups.flatMap(({ description, codes }) => [
    ...paragraphs(description),
    { kind: "code", text: codes.join("\n") },
  ]);
}

function paragraphs(text: string): Block[] {
  return text === "" ? [] : text.split("\n\n").map((paragraph) => ({ kind: "paragraph", text: paragraph }));
}

function table(columns: readonly string[], rows: readonly (readonly string[])[]): Block[] {
  return rows.length === 0 ? [] : [{ kind: "table", columns, rows }];
}
