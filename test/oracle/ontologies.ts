import { evaluateNaively } from "./evaluate.js";
import { type Atom, atom, isNull, type Program, type Rule } from "./program.js";
import { Random } from "./random.js";

const CONSTANTS = ["1", "2", "3"];
const VARIABLES = ["X", "Y", "V"];

/**
 * Many rules of one atom each, and one short query that is traced from their chase. Every constant starts the same
 * chase, so most triggers wait, and a chase that is one generation too short loses an answer.
 */
export function ontologyProgram(seed: number): Program {
  const random = new Random(seed);
  const facts = CONSTANTS.flatMap((constant) => [atom("node", constant), atom("p0", constant)]);
  for (;;) {
    const rules = linearRules(random);
    const model = evaluateNaively({ facts, rules, outputs: [] }, { depth: 7, steps: 20_000 });
    if (model.outcome !== "cut") continue;
    const known = [...model.facts].flatMap(([name, rows]) => [...rows.values()].map((row) => atom(name, ...row)));
    return { facts, rules: [...rules, query(random, known)], outputs: ["q"] };
  }
}

/** Each rule reads what an earlier one writes, and makes a null where its head has more columns than it keeps. */
function linearRules(random: Random): Rule[] {
  const arities = [1];
  return random.some(5, 11, () => {
    const from = random.chance(0.6) ? arities.length - 1 : random.below(arities.length);
    const to = random.chance(0.6) ? arities.push(random.pick([1, 1, 2, 2, 3])) - 1 : random.below(arities.length);
    const variables = VARIABLES.slice(0, arities[from]);
    const kept = random.shuffled(variables).slice(0, random.chance(0.2) ? Math.max(1, arities[to] - 1) : arities[to]);
    const terms = random.shuffled([...kept, "N", "M"].slice(0, arities[to]));
    return { heads: [atom(`p${to}`, ...terms)], body: [atom(`p${from}`, ...variables)] };
  });
}

/** Facts that are linked by their nulls, with a variable for each value. Constants give the answer. */
function query(random: Random, known: readonly Atom[]): Rule {
  const withNulls = known.filter(({ terms }) => terms.some(isNull));
  const rooted = withNulls.filter(({ terms }) => !terms.every(isNull));
  const walk = [random.pick(rooted.length > 0 && random.chance(0.6) ? rooted : withNulls)];
  for (let left = random.between(1, 3); left > 0; left--) {
    const nulls = walk[walk.length - 1].terms.filter(isNull);
    const next = withNulls.filter((fact) => !walk.includes(fact) && fact.terms.some((term) => nulls.includes(term)));
    if (next.length > 0) walk.push(random.pick(next));
  }
  const values = [...new Set(walk.flatMap(({ terms }) => terms))];
  const nameOf = (value: string) => `X${values.indexOf(value)}`;
  const asked = values.filter((value) => !isNull(value)).map(nameOf);
  const body = walk.map(({ predicate, terms }) => atom(predicate, ...terms.map(nameOf)));
  return { heads: [atom("q", ...asked)], body: [...body, ...asked.map((name) => atom("node", name))] };
}
