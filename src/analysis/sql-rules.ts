import { type Draft, reportError } from "./draft.js";

export function lowerSqlRules(draft: Draft): void {
  for (const clause of draft.clauses) {
    if (clause.kind !== "rule" || clause.body.kind !== "sql") continue;
    const hint = "write the body as atoms and conditions";
    reportError(draft, "not-supported", "SQL in a rule's body is not supported yet", clause.body.span, hint);
  }
}
