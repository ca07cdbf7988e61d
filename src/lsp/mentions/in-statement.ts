import { textOf } from "../../core/source.js";
import type { Atom, Expression, WrittenStatement } from "../../syntax/ast.js";
import { type SyntaxNode, startOf, walk } from "../../syntax/walk.js";
import { mentionsInAnnotation } from "./in-annotation.js";
import { mentionsInSql } from "./in-sql.js";
import { type Mention, mentionAt, mentionsMatching, parametersIn } from "./mention.js";

const DESCRIBED_VARIABLE = /\[(\p{Lu}[\p{L}\d_]*)\]/dgu;

/** The names in a statement whose syntax is correct. */
export function mentionsInStatement(statement: WrittenStatement): Mention[] {
  const heads = new Set<SyntaxNode>(headAtoms(statement));
  const mentions: Mention[] = [];
  walk(statement, (node) => {
    for (const mention of mentionsInNode(node, heads.has(node), node === statement)) mentions.push(mention);
  });
  const scope = startOf(statement);
  const columns = new Map(mentions.filter(({ kind }) => kind === "column").map((column) => [column.start, column]));
  const variables = new Set(mentions.filter(({ kind }) => kind === "variable").map(({ start }) => start));
  return mentions
    .filter(({ kind, start }) => kind !== "column" || !variables.has(start))
    .map((mention) =>
      mention.kind === "variable" ? { ...mention, scope, columnOf: columns.get(mention.start)?.columnOf } : mention,
    );
}

function headAtoms(statement: WrittenStatement): readonly Atom[] {
  if (statement.kind === "fact") return [statement.atom];
  return statement.kind === "rule" && statement.head.kind === "atoms" ? statement.head.atoms : [];
}

function mentionsInNode(node: SyntaxNode, isHead: boolean, standsAlone: boolean): Mention[] {
  const { start } = node.span;
  switch (node.kind) {
    case "atom":
      return [
        mentionAt("predicate", node.predicate, start, isHead ? "definition" : undefined),
        ...(node.names ?? []).map(
          ({ name, span }): Mention => ({
            kind: "column",
            name,
            start: span.start,
            end: span.end,
            columnOf: node.predicate,
          }),
        ),
      ];
    case "variable":
      return node.name.startsWith("_") ? [] : [mentionAt("variable", node.name, start)];
    case "call":
      return [mentionAt("function", node.name, start)];
    case "parameter":
      return parametersIn(textOf(node.span), start);
    case "sql":
      return mentionsInSql(textOf(node.span), start);
    case "graph":
      return node.args.flatMap(mentionsInGraphArgument);
    case "annotation":
      if (standsAlone) return mentionsInAnnotation(node);
      return mentionsMatching("variable", DESCRIBED_VARIABLE, textOf(node.span), start);
    default:
      return [];
  }
}

/** The first argument of a graph function is a predicate or a query, and the others are options. */
function mentionsInGraphArgument(argument: Expression, position: number): Mention[] {
  const { start } = argument.span;
  if (argument.kind === "word") return [mentionAt("predicate", argument.name, start)];
  if (argument.kind !== "constant" || typeof argument.value !== "string") return [];
  const text = textOf(argument.span).slice(1, -1);
  if (position > 0) return parametersIn(text, start + 1);
  return /^[\p{L}\d_]+$/u.test(text) ? [mentionAt("predicate", text, start + 1)] : mentionsInSql(text, start + 1);
}
