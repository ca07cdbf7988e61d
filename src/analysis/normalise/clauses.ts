import type * as ast from "../../syntax/ast.js";
import { addRule, type Draft, reportError } from "../draft.js";
import { writtenName } from "../wording.js";
import { ExpressionLowering } from "./expressions.js";
import { normaliseRule } from "./rule.js";

/** Turns the tree's facts into blocks, and its rules into those that the engine evaluates. */
export function normaliseClauses(draft: Draft): void {
  const blocks = new Map<string, ast.OpenBlock>();
  for (const clause of draft.clauses) {
    if (clause.kind === "facts") draft.facts.push(clause);
    else if (clause.kind === "fact") normaliseFact(draft, clause, blocks);
    else if (clause.body.kind === "items")
      addRule(draft, normaliseRule(draft, { ...clause, items: clause.body.items }));
  }
}

function normaliseFact(draft: Draft, { atom, annotations, span }: ast.Fact, blocks: Map<string, ast.OpenBlock>): void {
  const reportedBefore = draft.diagnostics.length;
  const lowering = new ExpressionLowering(draft);
  const terms = atom.args.map((arg) => lowering.term(arg));
  for (const [name, place] of lowering.variableSpans) {
    const hint = `write "${writtenName(name)}" for the text, or add a body to make this a rule`;
    reportError(
      draft,
      "variable-in-fact",
      `a fact holds only values, and ${writtenName(name)} is a variable`,
      place,
      hint,
    );
  }
  if (draft.diagnostics.length > reportedBefore) return;
  const values = terms.flatMap((term) => (term.kind === "constant" ? [term.value] : []));
  if (values.length < terms.length) {
    addRule(
      draft,
      normaliseRule(draft, { span, annotations, head: { kind: "atoms", atoms: [atom], span }, items: [] }),
    );
    return;
  }
  let block = blocks.get(atom.predicate);
  if (!block || block.span.file !== span.file || block.arity !== values.length) {
    block = {
      kind: "facts",
      span: atom.span,
      predicate: atom.predicate,
      arity: values.length,
      values: [],
      offsets: [],
    };
    blocks.set(atom.predicate, block);
    draft.facts.push(block);
  }
  for (const value of values) block.values.push(value);
  block.offsets.push(atom.span.start);
}
