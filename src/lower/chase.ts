// The further rounds of an endless chase.
import type { Action, Statement } from "../ir/statements.js";
import { mergesNulls } from "../plan/access.js";
import type { Deepening, PlanStratum } from "../plan/plan.js";

/**
 * Releases waiting triggers, round by round, until enough rounds in a row have brought no fact of a new shape.
 * `resume` gives the statements that bring a stratum up to date.
 */
export function lowerChaseRounds<Own>(
  { gates, strata, watched, width }: Deepening,
  allStrata: readonly PlanStratum[],
  resume: (stratum: PlanStratum) => Statement<Action | Own>[],
): Statement<Action | Own> {
  const repeated = strata.map((index) => allStrata[index]);
  const onlyGrow = repeated.every((stratum) => stratum.aggregations.length === 0 && !mergesNulls(stratum));
  const newShape: Action = { kind: "newShape", relations: watched, onlyGrow };
  return {
    kind: "loop",
    body: [
      { kind: "exit", unless: { kind: "waiting", gates } },
      { kind: "exit", unless: newShape, patience: width },
      { kind: "release", gates },
      ...repeated.flatMap(resume),
    ],
  };
}
