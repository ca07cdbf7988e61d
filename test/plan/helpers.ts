import { buildPlan } from "../../src/plan/build.js";
import { describeEffect, describeLiteral } from "../../src/plan/describe.js";
import { accepted } from "../analysis/helpers.js";

/** The plan that derives `q`, unless the options want something else. */
export async function planOf(text, options = {}) {
  return buildPlan(await accepted(text), { wanted: ["q"], ...options });
}

/** Each rule of a plan in one line, without the numbers in the names that the planner makes up. */
export async function rulesOf(text, options = {}) {
  const { strata } = await planOf(text, options);
  return strata
    .flatMap(({ rules }) => rules)
    .map(({ body, effects }) => `${body.map(describeLiteral).join(", ")} => ${effects.map(describeEffect).join(", ")}`)
    .map((line) => line.replace(/(#[a-z]*)\d+/g, "$1"));
}
