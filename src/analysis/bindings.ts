import { type Draft, definePredicate, reportError } from "./draft.js";
import { isParametric } from "./parametric-queries.js";

/** Decides which bindings are read and which are written. */
export function sortBindings(draft: Draft): void {
  for (const predicate of draft.predicates.values()) {
    const { name, input, change, sources, targets } = predicate;
    const isWritten = draft.outputs.has(name);
    for (const binding of predicate.bindings) {
      if (isWritten && !binding.isQuery) targets.push(binding);
      if (isWritten && !binding.isQuery && !input) continue;
      definePredicate(draft, name, binding.span).loaded = true;
      if (!isParametric(binding)) sources.push(binding);
    }
    if (change && targets.length === 0) {
      const hint = `name the table with @bind("${name}","KIND","database","table").`;
      reportError(draft, "missing-binding", `@${change.kind} needs a @bind for ${name}`, change.span, hint);
    }
  }
  for (const name of draft.options.suppliedPredicates ?? []) definePredicate(draft, name).loaded = true;
}
