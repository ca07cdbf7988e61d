import { type Diagnostic, error } from "../core/diagnostic.js";
import { MAX_BODY_ATOMS, MAX_COLUMNS, MAX_NESTING } from "../core/limits.js";
import type { SourceFile, Span } from "../core/source.js";
import type { Atom, WrittenStatement } from "./ast.js";
import type { Token } from "./tokens.js";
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
    if (item.kind === "literal" && item.formula.kind === "atom") atoms.push(item.formula);
    else if (item.kind === "literal" || item.kind === "alternatives")
      walk(item, (node) => node.kind === "atom" && atoms.push(node));
  }
  if (atoms.length - inHead > MAX_BODY_ATOMS) return tooManyAtoms(`${atoms.length - inHead}`, statement.head.span);
  return atoms.map(checkColumns).find((problem) => problem !== undefined);
}

function checkColumns({ predicate, args, span }: Atom): Diagnostic | undefined {
  return args.length > MAX_COLUMNS ? tooManyColumns(predicate, args.length, span) : undefined;
}

/** The same limits, as far as the tokens show them. It spares the grammar a statement that would cost it dearly. */
export function checkWidthOfTokens(file: SourceFile, text: string, tokens: readonly Token[]): Diagnostic | undefined {
  const code = tokens.filter(({ kind }) => kind !== "comment");
  const textAt = (at: number): string => (code[at] ? text.slice(code[at].start, code[at].end) : "");
  const spanAt = (at: number): Span => ({ file, start: code[at].start, end: code[at].end });
  let [depth, opener, commas, bodyAtoms] = [0, 0, 0, 0];
  let inBody = false;
  for (const at of code.keys()) {
    const symbol = textAt(at);
    if (symbol === ":-") inBody = true;
    if (symbol === "," && depth === 1) commas++;
    if (/^[([{]$/.test(symbol) && depth++ === 0) [opener, commas] = [at, 0];
    if (!/^[)\]}]$/.test(symbol) || --depth > 0) continue;
    const name = textAt(opener - 1);
    const standsAlone = /^(|,|:-|not)$/.test(textAt(opener - 2)) && /^(,|:-|\.)$/.test(textAt(at + 1));
    if (!standsAlone || !/^\p{Ll}/u.test(name)) continue;
    if (commas >= MAX_COLUMNS) return tooManyColumns(name, commas + 1, spanAt(opener - 1));
    if (inBody) bodyAtoms++;
  }
  return bodyAtoms > MAX_BODY_ATOMS ? tooManyAtoms(`at least ${bodyAtoms}`, spanAt(0)) : undefined;
}

function tooManyAtoms(count: string, span: Span): Diagnostic {
  const message = `this body has ${count} atoms, over the limit of ${MAX_BODY_ATOMS}`;
  return error("body-limit", message, { span, hint: "split the rule into several" });
}

function tooManyColumns(predicate: string, count: number, span: Span): Diagnostic {
  return error("column-limit", `${predicate} has ${count} columns, over the limit of ${MAX_COLUMNS}`, {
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
