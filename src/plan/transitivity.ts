import type { Atom, AtomLiteral } from "../analysis/rules.js";
import { isPlainRecursion, plainStratum, ruleReads, stratumWrites } from "./access.js";
import { copyRule } from "./conclude.js";
import type { Draft, Effect, PlanRule, PlanStratum } from "./plan.js";
import { distinct, isPositive, nameOf } from "./terms.js";

/**
 * Makes each rule such as `p(X,Z,L) :- p(X,Y,L), p(Y,Z,L)` linear. What the other rules derive for `p` goes into a
 * relation of steps, and a path then grows by one step, in place of being found once for each point along it.
 */
export function linearise(draft: Draft): Draft {
  return { ...draft, strata: draft.strata.flatMap((stratum) => lineariseStratum(stratum, draft.arities)) };
}

function lineariseStratum(stratum: PlanStratum, arities: Map<string, number>): PlanStratum[] {
  if (!isPlainRecursion(stratum)) return [stratum];
  for (const rule of stratum.rules) {
    const second = secondHalf(rule);
    if (!second) continue;
    const { predicate, terms } = second;
    const step = `${predicate}#step${arities.size}`;
    arities.set(step, terms.length);
    const copy = (from: string, to: string): PlanRule =>
      copyRule(rule.origin, { predicate: from, terms }, { predicate: to, terms });
    const redirect = (effect: Effect): Effect =>
      effect.kind === "insert" && effect.atom.predicate === predicate
        ? { ...effect, atom: { ...effect.atom, predicate: step } }
        : effect;

    const others = stratum.rules
      .filter((other) => other !== rule)
      .map((r) => ({ ...r, effects: r.effects.map(redirect) }));
    const body = rule.body.map((literal) => (literal === second ? { ...second, predicate: step } : literal));
    const growth = [copy(step, predicate), { ...rule, body }];
    const given = copy(predicate, step);
    const written = new Set(stratumWrites(stratum));
    if (!others.some((other) => ruleReads(other).some((name) => written.has(name)))) {
      return [plainStratum([given, ...others]), { ...stratum, rules: growth }];
    }
    return [plainStratum([given]), ...lineariseStratum({ ...stratum, rules: [...others, ...growth] }, arities)];
  }
  return [stratum];
}

/** If the rule says only that its predicate is transitive in two columns: the atom for the second half of a path. */
function secondHalf({ body, effects: [effect, ...more] }: PlanRule): AtomLiteral | undefined {
  if (effect?.kind !== "insert" || more.length > 0 || body.length !== 2) return undefined;
  const halves = body.filter(isPositive).filter((atom) => atom.predicate === effect.atom.predicate);
  if (halves.length !== 2) return undefined;
  const [head, a, b] = [effect.atom, ...halves].map(distinctNames);
  if (!head || !a || !b) return undefined;
  const [[end, ...restOfA], [start, ...restOfB]] = [a, b].map((names) =>
    names.flatMap((name, column) => (name === head[column] ? [] : [column])),
  );
  if (end === undefined || start === undefined || restOfA.length + restOfB.length > 0) return undefined;
  if (start === end || a[end] !== b[start] || head.includes(a[end])) return undefined;
  return halves[start < end ? 1 : 0];
}

function distinctNames({ terms }: Atom): string[] | undefined {
  const names = distinct(terms.flatMap((term) => nameOf(term) ?? []));
  return names.length === terms.length ? names : undefined;
}
