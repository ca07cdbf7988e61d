import { type Condition, type Program, type Rule, variablesOf } from "./program.js";
import { Random } from "./random.js";
import { harmfulVariables } from "./wards.js";

/** A warded program with the other ways to make, join and avoid nulls: Skolem terms, `==` and `dom(*)`. */
export function withNullFeatures(program: Program, seed: number): Program {
  const random = new Random(seed);
  const harmfulIn = harmfulVariables(program.rules);
  const rewrite = (rule: Rule, id: number): Rule => {
    if (rule.negated || rule.aggregates) return rule;
    const bound = variablesOf(rule.body);
    const inHeads = variablesOf(rule.heads);
    const invented = inHeads.filter((name) => !bound.includes(name));
    const shared = `f${inHeads.length - invented.length}`;
    const named = invented.map((name) => [name, random.chance(0.4) ? shared : `g${id}${name}`]);
    const joined = harmfulIn(rule).filter((name) => !inHeads.includes(name) && random.chance(0.3));
    const hasWard = harmfulIn(rule).some((name) => inHeads.includes(name));
    return {
      ...(hasWard ? rule : joined.reduce(joinedByCondition, rule)),
      skolems: random.chance(0.6) ? Object.fromEntries(named) : undefined,
      dom: random.chance(0.1),
    };
  };
  return { ...program, rules: program.rules.map(rewrite) };
}

/** Renames a variable in the last atom, and says with `==` that it is the same. */
function joinedByCondition(rule: Rule, name: string): Rule {
  const last = rule.body[rule.body.length - 1];
  if (!last.terms.includes(name) || !variablesOf(rule.body.slice(0, -1)).includes(name)) return rule;
  const renamed = { ...last, terms: last.terms.map((term) => (term === name ? `${name}b` : term)) };
  const same: Condition = [name, "==", `${name}b`];
  return { ...rule, body: rule.body.with(-1, renamed), conditions: [...(rule.conditions ?? []), same] };
}
