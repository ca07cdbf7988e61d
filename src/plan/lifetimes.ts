// The pass that finds when each relation can be freed.
import { append } from "../core/lists.js";
import { stratumReads, stratumWrites } from "./access.js";
import type { Draft } from "./plan.js";

/** Notes after which stratum each relation is never touched again. */
export function noteLastUses(draft: Draft): Draft {
  const touched = draft.strata.map((stratum) => [...stratumReads(stratum), ...stratumWrites(stratum)]);
  const lastUse = new Map<string, number>();
  draft.strata.forEach((stratum, index) => {
    for (const running of [index, ...(stratum.deepening?.strata ?? [])]) {
      for (const name of touched[running]) lastUse.set(name, index);
    }
  });
  const byStratum = new Map<number, string[]>();
  for (const [name, index] of lastUse) append(byStratum, index, name);
  return { ...draft, strata: draft.strata.map((stratum, index) => ({ ...stratum, lastUses: byStratum.get(index) })) };
}
