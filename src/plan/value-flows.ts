// How a total that improves in a recursion is passed on, from the facts with one key to those with another.
import type { Atom, Formula, Term } from "../analysis/rules.js";
import type { Effect, PlanLiteral, PlanRule, PlanStratum } from "./plan.js";
import { boundBy, inputsOf, isPositive, skolemTermsIn, variablesIn } from "./terms.js";

/**
 * Each match of `body` passes a value from the sources to the targets. These atoms have only their keys, which are the
 * columns that hold no improving value.
 */
export interface ValueFlow {
  readonly body: readonly PlanLiteral[];
  readonly sources: readonly Atom[];
  readonly targets: readonly Atom[];
}

/** By relation, the columns that hold an improving value. */
type Improving = Map<string, Set<number>>;

/** None if no total is computed from another. */
export function valueFlowsOf({ rules, aggregations }: PlanStratum): ValueFlow[] {
  const recursive = aggregations.filter((aggregation) => aggregation.recursive);
  const improving: Improving = new Map(
    recursive.map((one) => [one.relation, new Set(one.totals.map(({ column }) => column))]),
  );
  for (let grew = true; grew; ) grew = rules.map((rule) => spread(rule, improving)).includes(true);
  const flows = rules.flatMap((rule) => flowOf(rule, improving) ?? []);
  const isTotal = ({ predicate }: Atom): boolean => recursive.some(({ relation }) => relation === predicate);
  return flows.some(({ targets }) => targets.some(isTotal)) ? flows : [];
}

/** Notes the columns into which the rule puts an improving value, and says whether any is new. */
function spread(rule: PlanRule, improving: Improving): boolean {
  const moving = movingVariables(rule, improving);
  let grew = false;
  for (const effect of rule.effects) {
    if (effect.kind !== "insert") continue;
    const { predicate, terms } = effect.atom;
    for (const [column, term] of terms.entries()) {
      if (!mentions([term], moving) || improving.get(predicate)?.has(column)) continue;
      improving.set(predicate, new Set(improving.get(predicate)).add(column));
      grew = true;
    }
  }
  return grew;
}

/** The variables that hold an improving value, or something computed from one. */
function movingVariables({ body }: PlanRule, improving: Improving): Set<string> {
  const read = body
    .filter(isPositive)
    .flatMap(({ predicate, terms }) => terms.filter((_, at) => improving.get(predicate)?.has(at)));
  const moving = new Set(variablesIn(read));
  for (let known = 0; known < moving.size; ) {
    known = moving.size;
    for (const literal of body)
      if ("variable" in literal && mentions([literal.formula], moving)) moving.add(literal.variable);
  }
  return moving;
}

function flowOf(rule: PlanRule, improving: Improving): ValueFlow | undefined {
  // To find the flow must not make nulls.
  if (skolemTermsIn(rule.body).length > 0) return undefined;
  const moving = movingVariables(rule, improving);
  // A test that a value fails today may pass once it has improved.
  const body = rule.body.filter((literal) => isPositive(literal) || !mentions(inputsOf(literal), moving));
  const keyOf = ({ predicate, terms }: Atom): Atom => ({
    predicate,
    terms: terms.filter((_, column) => !improving.get(predicate)?.has(column)),
  });
  const targetsOf = (effect: Effect): Atom[] => {
    if (effect.kind === "insert") return mentions(effect.atom.terms, moving) ? [keyOf(effect.atom)] : [];
    if (effect.kind !== "contribute") return [];
    const values = effect.inputs.flatMap(({ value }): Term[] => (value ? [value] : []));
    return mentions(values, moving) ? [{ predicate: effect.relation, terms: effect.group }] : [];
  };
  const bound = boundBy(body);
  const targets = rule.effects
    .flatMap(targetsOf)
    .filter(({ terms }) => variablesIn(terms).every((name) => bound.has(name)));
  const sources = body.filter(isPositive).filter(({ predicate }) => improving.has(predicate));
  return targets.length > 0 ? { body, sources: sources.map(keyOf), targets } : undefined;
}

function mentions(formulas: readonly Formula[], names: ReadonlySet<string>): boolean {
  return variablesIn(formulas).some((name) => names.has(name));
}
