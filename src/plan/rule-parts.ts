// The planner may turn one rule of the user's into several. This tells what each stands for, for the statistics.
import { hasEffect, ruleReads, ruleWrites } from "./access.js";
import type { Helper, HelperRole } from "./helpers.js";
import type { PlanRule } from "./plan.js";

export interface RulePart {
  readonly matchesBody: boolean;
  readonly writesHead: boolean;
  readonly contributesToHead: boolean;
}

export const WHOLE_RULE: RulePart = { matchesBody: true, writesHead: true, contributesToHead: false };

/** Their rows are facts of a user's predicate, under another name. */
const FACTS: readonly (HelperRole | undefined)[] = [undefined, "candidates", "step", "base"];
/** A rule that reads one of these only concludes from what another has matched. */
const MATCHED: readonly (HelperRole | undefined)[] = ["trigger", "totals", "candidates"];
/** A rule that writes one of these only prepares for another. */
const PREPARED: readonly (HelperRole | undefined)[] = ["demand", "selection", "link"];

export function partOf(rule: PlanRule, helpers: ReadonlyMap<string, Helper> | undefined): RulePart {
  const [read, written] = [ruleReads(rule), ruleWrites(rule)].map((names) =>
    names.map((name) => helpers?.get(name)?.role),
  );
  const matchesBody = !read.some((role) => MATCHED.includes(role)) && !written.some((role) => PREPARED.includes(role));
  const writesHead = written.some((role) => FACTS.includes(role));
  return { matchesBody, writesHead, contributesToHead: matchesBody && writesHead && hasEffect(rule, "contribute") };
}

/** For the rows that an aggregation adds to its relation. */
export function partOfTotals(relation: string, helpers: ReadonlyMap<string, Helper> | undefined): RulePart {
  return { ...WHOLE_RULE, writesHead: FACTS.includes(helpers?.get(relation)?.role) };
}
