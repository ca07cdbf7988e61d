import { type Rule, type Term, variablesOf } from "./program.js";

/** Gives a rule's harmful variables: those that stand only at positions which some null can reach. */
export function harmfulVariables(rules: readonly Rule[]): (rule: Rule) => Term[] {
  const affected = new Set<string>();
  const harmfulIn = ({ body }: Rule) =>
    variablesOf(body).filter((name) =>
      body.every(({ predicate, terms }) =>
        terms.every((term, at) => term !== name || affected.has(`${predicate}/${at}`)),
      ),
    );
  for (let known = -1; known < affected.size; ) {
    known = affected.size;
    for (const rule of rules) {
      const bound = variablesOf(rule.body);
      const carriers = [...harmfulIn(rule), ...variablesOf(rule.heads).filter((name) => !bound.includes(name))];
      for (const { predicate, terms } of rule.heads) {
        for (const [at, term] of terms.entries()) if (carriers.includes(term)) affected.add(`${predicate}/${at}`);
      }
    }
  }
  return harmfulIn;
}

/** The textbook definition, for rules made of atoms. */
export function isWarded(rules: readonly Rule[]): boolean {
  const harmfulIn = harmfulVariables(rules);
  return rules.every((rule) => {
    const harmful = harmfulIn(rule);
    const dangerous = harmful.filter((name) => variablesOf(rule.heads).includes(name));
    const isWard = ({ terms }: Rule["body"][number], at: number) =>
      dangerous.every((name) => terms.includes(name)) &&
      variablesOf(rule.body.toSpliced(at, 1)).every((name) => !terms.includes(name) || !harmful.includes(name));
    return dangerous.length === 0 || rule.body.some(isWard);
  });
}
