import { counted } from "../core/counts.js";
import { placeOf, type Span } from "../core/source.js";
import type * as ast from "../syntax/ast.js";
import { type Clause, type Draft, definePredicate, mentionPredicate, reportError } from "./draft.js";
import { isFunctionCall } from "./normalise/functions.js";

/** Finds every predicate of the rules and facts, and checks that each has one arity. */
export function declarePredicates(draft: Draft): void {
  const firstUses = new Map<string, Span>();
  const use = (name: string, arity: number, span: Span): void => {
    const predicate = mentionPredicate(draft, name, span);
    if (predicate.arity === undefined) {
      predicate.arity = arity;
      firstUses.set(name, span);
    } else if (predicate.arity !== arity) {
      const first = firstUses.get(name) ?? predicate.span ?? span;
      const message = `${name} has ${counted(arity, "argument")} here and ${predicate.arity} at ${placeOf(first)}`;
      const hint =
        "a predicate always has the same number of arguments; in a body, write _ for one that you do not need";
      reportError(draft, "arity-mismatch", message, span, hint);
    }
  };

  // Definitions come first: they decide the arity, and which names in a body are atoms.
  const stated = new Set<string>();
  for (const clause of draft.clauses) {
    if (clause.kind === "facts") {
      definePredicate(draft, clause.predicate, clause.span);
      // The facts of one file may lie in many blocks, and one message is enough.
      const kind = `${clause.predicate}/${clause.arity} ${clause.span.file.path}`;
      if (!stated.has(kind)) use(clause.predicate, clause.arity, clause.span);
      stated.add(kind);
    }
    const isQuery = clause.kind === "rule" && clause.body.kind !== "items";
    for (const atom of definedAtoms(clause)) {
      const { headVariables } = definePredicate(draft, atom.predicate, atom.span);
      if (!isQuery || atom.args.length > 0) use(atom.predicate, atom.args.length, atom.span);
      atom.args.forEach((arg, column) => {
        headVariables[column] ??= arg.kind === "variable" && !/^_|#/.test(arg.name) ? arg.name : undefined;
      });
    }
  }
  for (const clause of draft.clauses) {
    if (clause.kind !== "rule" || clause.body.kind !== "items") continue;
    for (const item of clause.body.items) {
      if (item.kind !== "literal" || item.formula.kind !== "atom") continue;
      const { predicate, args, span } = item.formula;
      if (!isFunctionCall(draft, predicate)) use(predicate, args.length, span);
    }
  }
}

/** The atom of a fact, or those of a rule's head. */
export function definedAtoms(clause: Clause): readonly ast.Atom[] {
  if (clause.kind === "fact") return [clause.atom];
  return clause.kind === "rule" && clause.head.kind === "atoms" ? clause.head.atoms : [];
}
