// The statements that derive a stratum's facts again in order of depth, for explanations.
import type { ReplayAction, Statement } from "../ir/statements.js";
import type { PlanRule, PlanStratum } from "../plan/plan.js";

/** The rules read views, which grow level by level. Only `atDepthZero` can conclude from given facts without a step. */
export function lowerReplay(stratum: PlanStratum, atDepthZero: readonly PlanRule[]): Statement<ReplayAction>[] {
  const level = (fixpoint: ReplayAction): Statement<ReplayAction> => ({
    kind: "loop",
    body: [fixpoint, { kind: "exit", unless: { kind: "reveal" } }],
  });
  return [
    { kind: "descend" },
    level({ kind: "fixpoint", stratum, rules: atDepthZero }),
    { kind: "descend" },
    level({ kind: "fixpoint", stratum }),
    {
      kind: "loop",
      body: [{ kind: "exit", unless: { kind: "descend" } }, level({ kind: "fixpoint", stratum, onlyWoken: true })],
    },
  ];
}
