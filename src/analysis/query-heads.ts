import type * as ast from "../syntax/ast.js";
import { type Draft, reportError } from "./draft.js";

/** The head of a rule whose body gives whole rows: one atom, with a variable of its own for each column. */
export function rowHead(draft: Draft, { head }: ast.Rule, body: string): ast.Atom | undefined {
  const hint = "let it fill a predicate of its own, and go on from there with an ordinary rule";
  if (head.kind !== "atoms" || head.atoms.length !== 1) {
    reportError(draft, "query-head", `the head of ${body} is one atom`, head.span, hint);
    return undefined;
  }
  const [atom] = head.atoms;
  const names = atom.args.map((arg) => (arg.kind === "variable" ? arg.name : undefined));
  const odd = names.findIndex((name, at) => name === undefined || (name[0] !== "_" && names.indexOf(name) < at));
  if (odd < 0) return atom;
  const message = `each argument in the head of ${body} is a variable of its own, which receives a column`;
  reportError(draft, "query-head", message, atom.args[odd].span, hint);
  return undefined;
}
