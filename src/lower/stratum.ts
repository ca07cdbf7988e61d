// The statements that take one stratum to its fixpoint.
import type { Statement, StratumAction } from "../ir/statements.js";
import { hasEffect, ruleReads } from "../plan/access.js";
import type { PlanRule, PlanStratum } from "../plan/plan.js";

/** For a stratum without external rules or further chase rounds. */
export function lowerStratum(stratum: PlanStratum): Statement<StratumAction>[] {
  const fixpoint: StratumAction = { kind: "fixpoint", stratum };
  return [
    { kind: "open", stratum, isResumed: false },
    fixpoint,
    ...completion(stratum, [fixpoint]),
    { kind: "close", stratum },
  ];
}

/** What follows a stratum's first fixpoint. `saturation` reaches another, for rules that read the totals. */
export function completion<Kind>(
  stratum: PlanStratum,
  saturation: readonly Statement<Kind>[],
): Statement<Kind | StratumAction>[] {
  const statements: Statement<Kind | StratumAction>[] = [];
  if (stratum.aggregations.some(({ recursive, tolerance }) => !recursive || tolerance !== undefined)) {
    statements.push({ kind: "loop", body: [{ kind: "exit", unless: { kind: "publish", stratum } }, ...saturation] });
  }
  // A sweep derives afresh in each of its own rounds.
  if (stratum.rederived.length > 0 && !stratum.timed) statements.push(...rederivation(stratum));
  return statements;
}

/** Throws away what may hold an outgrown value, and derives it again from the totals as they stand. */
function rederivation(stratum: PlanStratum): Statement<StratumAction>[] {
  const contributing = stratum.rules.filter((rule) => hasEffect(rule, "contribute"));
  const afresh: StratumAction[] = [
    { kind: "reset", stratum },
    {
      kind: "fixpoint",
      stratum,
      rules: stratum.rules.filter((rule) => !hasEffect(rule, "contribute")),
      freezesTotals: true,
    },
  ];
  // A ledger takes two facts that differ only in an improving column for one fact and its outgrown self. Where that
  // can be wrong, the totals are checked by adding up the final facts.
  const isInexact = (rule: PlanRule): boolean =>
    withoutImplicitLedgers(rule) !== rule && ruleReads(rule).some((name) => stratum.rederived.includes(name));
  if (!contributing.some(isInexact)) return afresh;
  const recount: StratumAction = { kind: "recount", stratum, rules: contributing.map(withoutImplicitLedgers) };
  return [{ kind: "loop", body: [...afresh, { kind: "exit", unless: recount }] }];
}

/** A single pass meets each match once, and needs no ledger for that. */
function withoutImplicitLedgers(rule: PlanRule): PlanRule {
  const hasOne = rule.effects.some((e) => e.kind === "contribute" && e.inputs.some((input) => input.ledger?.implicit));
  if (!hasOne) return rule;
  const effects = rule.effects.map((effect) =>
    effect.kind === "contribute"
      ? { ...effect, inputs: effect.inputs.map((input) => (input.ledger?.implicit ? { value: input.value } : input)) }
      : effect,
  );
  return { ...rule, effects };
}
