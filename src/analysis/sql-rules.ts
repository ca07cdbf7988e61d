import { type Draft, mentionPredicate } from "./draft.js";
import { rowHead } from "./query-heads.js";
import type { SqlRule } from "./sql/check-queries.js";

/** Makes an external of each rule with a SQL body. Only then is DuckDB loaded. */
export async function lowerSqlRules(draft: Draft): Promise<void> {
  const rules: SqlRule[] = [];
  for (const clause of draft.clauses) {
    if (clause.kind !== "rule" || clause.body.kind !== "sql") continue;
    const head = rowHead(draft, clause, "a SQL body");
    if (head) rules.push({ span: clause.span, target: mentionPredicate(draft, head.predicate), written: clause.body });
  }
  if (rules.length > 0) await (await import("./sql/check-queries.js")).checkQueries(draft, rules);
}
