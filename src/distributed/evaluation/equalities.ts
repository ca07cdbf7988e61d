import type { Term } from "../../analysis/rules.js";
import type { Value } from "../../core/value.js";
import { type Bindings, clash, violation } from "../../exec/faults.js";
import type { Plan, PlanStratum } from "../../plan/plan.js";
import { fetchAll } from "../cluster.js";
import type { Matches } from "../sql/matches.js";
import * as merges from "../sql/merges.js";
import { newRows } from "../sql/tables.js";
import { failureChecks, type MatchCheck, runChecks } from "./checks.js";
import type { SparkDatabase, SparkSchema } from "./database.js";
import { matchesAmong } from "./effects.js";
import type { Segment } from "./relation.js";

/** All the matches of each of the stratum's equality rules, or of each of its constraints. */
export function matchesWith(kind: "equate" | "violate", { rules }: PlanStratum, schema: SparkSchema): Matches[] {
  const chosen = rules.filter(({ effects }) => effects[0].kind === kind);
  return chosen.flatMap((rule) => matchesAmong(rule, schema, (relation) => relation.all()) ?? []);
}

/** Throws if one of the stratum's constraints has a match. */
export async function checkConstraints(stratum: PlanStratum, spark: SparkDatabase): Promise<void> {
  const constraints = matchesWith("violate", stratum, spark);
  await runChecks([...failureChecks(constraints, spark), ...constraints.map(violationOf)], spark);
}

/** Merges the nulls that the stratum's equality rules equate, and says whether there were any. */
export async function mergeNulls(stratum: PlanStratum, spark: SparkDatabase): Promise<boolean> {
  const equalities = matchesWith("equate", stratum, spark);
  await runChecks(failureChecks(equalities, spark), spark);
  const sound = equalities.filter((matches) => !matches.alwaysFails);
  if (sound.length === 0) return false;
  const store = (query: string): Promise<Segment> => spark.store("links", query, merges.LINK_TYPES);
  const exists = async (query: string): Promise<boolean> => (await fetchAll(spark.cluster, query)).length > 0;

  let links = await store(newRows(sound.map(merges.linksOf), undefined, undefined));
  if (links.rows === 0) return false;
  if (await exists(merges.firstClash(links)))
    await runChecks(
      sound.map((one) => clashOf(one, spark.plan)),
      spark,
    );
  while (links.rows > 0) {
    let step = await store(merges.leastLinks(links));
    // Each pass doubles the length of the chains that are resolved.
    while (await exists(merges.unfinishedLinks(step))) step = await store(merges.followed(step, step));
    const { merged } = spark;
    spark.merges.segments = [merged ? await store(merges.extended(merged, step)) : step];
    if (step.rows === links.rows) break;
    links = await store(merges.remainingLinks(links, step));
  }
  return true;
}

function violationOf(matches: Matches): MatchCheck {
  return { matches, condition: matches.holds, error: violation };
}

function clashOf(matches: Matches, { helpers }: Plan): MatchCheck {
  const error = (bindings: Bindings): Error => {
    const ground = (term: Term): Value => (term.kind === "constant" ? term.value : (bindings.get(term.name) as Value));
    return clash(merges.equatedBy(matches.rule).map(ground), matches.rule.body, bindings, helpers);
  };
  return { matches, condition: merges.clashes(matches), error };
}
