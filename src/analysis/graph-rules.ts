import { type Draft, reportError } from "./draft.js";

export function lowerGraphRules(draft: Draft): void {
  for (const clause of draft.clauses) {
    if (clause.kind !== "rule" || clause.body.kind !== "graph") continue;
    const message = `the graph function #${clause.body.name} is not supported yet`;
    reportError(draft, "not-supported", message, clause.body.span, "write it as recursive rules");
  }
}
