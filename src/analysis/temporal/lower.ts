import type { Clause, Draft } from "../draft.js";
import { readTimeAnnotations } from "./annotations.js";
import { BodyLowering } from "./bodies.js";
import { Helpers } from "./helpers.js";
import { TimeLiterals } from "./literals.js";
import { intervalColumns } from "./model.js";
import { StampLowering } from "./stamps.js";

/** Rewrites temporal syntax into plain rules over helper predicates, so that the later passes need not know it. */
export function lowerTime(draft: Draft, usesTime: (clause: Clause) => boolean): void {
  const literals = new TimeLiterals(draft);
  const { window, mappings: written } = readTimeAnnotations(draft, literals);
  const helpers = new Helpers(draft);
  const stamps = new StampLowering(helpers, literals);
  const mappings = new Map([...written].map(([name, mapping]) => [name, stamps.source(name, mapping, draft.clauses)]));

  const rewritten = draft.clauses.flatMap((clause): Clause[] => {
    if (clause.kind === "facts" || !usesTime(clause)) return [clause];
    if (clause.kind === "fact") return stamps.fact(clause);
    let { head, body } = clause;
    if (head.kind === "atoms") head = { ...head, atoms: head.atoms.map((atom) => stamps.head(atom)) };
    if (body.kind === "items")
      body = { ...body, items: new BodyLowering(helpers, literals, clause, body.items).lower() };
    return [{ ...clause, head, body }];
  });
  draft.clauses = [...rewritten, ...helpers.clauses];
  literals.checkFractions();
  const { kind, isDeclared, granularity, numbers } = literals;
  draft.time = { kind, isDeclared, granularity, numbers, window, mappings, timed: new Set() };
}

/** A look ahead at the temporal mappings. Their mistakes are reported when they are lowered. */
export function mappedColumns(draft: Draft): Map<string, number[]> {
  const quiet = { ...draft, diagnostics: [] };
  const { mappings } = readTimeAnnotations(quiet, new TimeLiterals(quiet));
  return new Map(Array.from(mappings, ([name, { layout }]) => [name, intervalColumns(layout)]));
}
