import { type Diagnostic, error } from "../core/diagnostic.js";
import { MAX_BODY_ATOMS, MAX_COLUMNS, MAX_NESTING } from "../core/limits.js";
import type { Span } from "../core/source.js";
import type { Atom, WrittenStatement } from "./ast.js";
import { type SyntaxNode, walk } from "./walk.js";

/** A chain of operators makes a tree as deep as it is long, and later passes recurse over that tree. */
const MAX_OPERATOR_CHAIN = 1000;

export function nestedTooDeeply(span: Span): Diagnostic {
  return error("nesting-limit", `this term is over the nesting limit of ${MAX_NESTING} levels`, {
    span,
    hint: "assign its inner parts to variables first",
  });
}

/** The first limit on columns and body atoms that a statement is over. */
export function checkWidth(statement: WrittenStatement): Diagnostic | undefined {
  if (statement.kind === "annotation") return undefined;
  if (statement.kind === "fact") return checkColumns(statement.atom);
  const atoms = statement.head.kind === "atoms" ? [...statement.head.atoms] : [];
  const inHead = atoms.length;
  for (const item of statement.body.kind === "items" ? statement.body.items : []) {
    if (item.kind !== "literal") continue;
    if (item.formula.kind === "atom") atoms.push(item.formula);
    else walk(item.formula, (node) => node.kind === "atom" && atoms.push(node));
  }
  if (atoms.length - inHead > MAX_BODY_ATOMS) {
    const message = `this body has ${atoms.length - inHead} atoms, over the limit of ${MAX_BODY_ATOMS}`;
    return error("body-limit", message, { span: statement.head.span, hint: "split the rule into several" });
  }
  return atoms.map(checkColumns).find((problem) => problem !== undefined);
}

function checkColumns({ predicate, args, span }: Atom): Diagnostic | undefined {
  if (args.length <= MAX_COLUMNS) return undefined;
  return error("column-limit", `${predicate} has ${args.length} columns, over the limit of ${MAX_COLUMNS}`, {
    span,
    hint: "split it into predicates that share a key, or keep some of the values in a list",
  });
}

export function checkDepth(root: SyntaxNode): Diagnostic | undefined {
  let tooDeep: SyntaxNode | undefined;
  const operatorsAbove = [0];
  walk(root, (node, depth) => {
    const isOperator = "operand" in node || node.kind === "binary" || node.kind === "since" || node.kind === "until";
    operatorsAbove[depth + 1] = operatorsAbove[depth] + Number(isOperator);
    if (operatorsAbove[depth + 1] > MAX_OPERATOR_CHAIN) tooDeep ??= node;
  });
  if (!tooDeep) return undefined;
  return error("nesting-limit", `this expression is over the limit of ${MAX_OPERATOR_CHAIN} operators in a row`, {
    span: tooDeep.span,
    hint: "assign parts of it to variables first, or test many values at once with `X in [1,2,3]`",
  });
}
