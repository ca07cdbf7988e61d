import { type Draft, definePredicate, type PredicateDraft, reportError, reportWarning } from "./draft.js";
import { isParametric } from "./parametric-queries.js";
import { suggest } from "./wording.js";

/** Decides which bindings are read and which are written. */
export function sortBindings(draft: Draft): void {
  for (const predicate of draft.predicates.values()) {
    if (predicate.unbound) unbind(draft, predicate);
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

/** What was read has only the facts that the program states, which may be none. What was written is printed. */
function unbind(draft: Draft, predicate: PredicateDraft): void {
  const { name, input, bindings, unbound } = predicate;
  if (bindings.length === 0 && !input) {
    const bound = [...draft.predicates.values()].filter((other) => other.bindings.length > 0 || other.input);
    const hint = suggest(
      name,
      bound.map((other) => other.name),
      "name a predicate that has a @bind, a @qbind or an @input",
    );
    reportWarning(draft, "idle-unbind", `${name} has no binding to drop`, unbound, hint);
  }
  predicate.defined = true;
  predicate.input = undefined;
  predicate.change = undefined;
  bindings.length = 0;
}
