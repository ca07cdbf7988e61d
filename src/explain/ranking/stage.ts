import { hasAggregate } from "../../analysis/formulas.js";
import type { CheckedProgram, Stratum } from "../../analysis/program.js";
import type { AtomLiteral, Rule } from "../../analysis/rules.js";
import { ruleReads, targetOf } from "../../plan/access.js";
import { ignoresRepeats, lowerAggregates } from "../../plan/aggregates.js";
import { conclude } from "../../plan/conclude.js";
import { addHelper, type Catalog, type Helper } from "../../plan/helpers.js";
import type { Aggregation, Effect, Plan, PlanLiteral, PlanRule } from "../../plan/plan.js";
import { boundBy, distinct, domVariables, isPositive, positive, variable, variablesIn } from "../../plan/terms.js";

/** The pairs of nulls that are equal because they were made from equal values. */
export const IMPLIED_EQUALITIES: string = "equal#";

/** An atom that reads the facts of `finalOf` as the run left them, and not as far as the replay has come. */
interface FinalAtom extends AtomLiteral {
  readonly finalOf: string;
}

export interface StageRule extends PlanRule {
  /** Literals that the user did not write. They restrict the matches and are no premises. */
  readonly guards: readonly PlanLiteral[];
  /** It only turns a helper's row into a fact, so the step belongs to the rule behind that row. */
  readonly isCopy?: boolean;
}

/** A stratum as rules that only insert and contribute, and that make no null which the run did not make. */
export interface ReplayStage {
  readonly stratum: Stratum;
  readonly rules: readonly StageRule[];
  /** By the name of their relation, which is never a predicate of the program. */
  readonly aggregations: ReadonlyMap<string, Aggregation>;
  /** For a predicate with a minimum or maximum, the relation in which its other facts compete. */
  readonly candidates: ReadonlyMap<string, string>;
  /** The relations of totals and candidates. Their rows are parts of a step, and so add nothing to its depth. */
  readonly helpers: ReadonlyMap<string, Helper>;
  /** The relations of the pairs that a rule equates, each with the id of that rule. */
  readonly equalities: ReadonlyMap<string, number>;
  /** The relations with the frontier and the nulls of each trigger that fired in the run, each with the id of its rule. */
  readonly inventions: ReadonlyMap<string, number>;
  /** The names under which the rules read the run's own relations, each with that relation. */
  readonly finals: ReadonlyMap<string, string>;
  readonly arities: ReadonlyMap<string, number>;
}

/** `filled` has the stratum's predicates that get facts from something other than its rules. */
export function stageOf(
  program: CheckedProgram,
  stratum: Stratum,
  rules: readonly Rule[],
  filled: Set<string>,
  demands: Plan["guards"],
): ReplayStage {
  const catalog: Catalog = { arities: new Map(), helpers: new Map() };
  const { arities } = catalog;
  const plain = rules.filter((rule) => !hasAggregate(rule)).map((rule) => conclude(rule, rule.body as PlanLiteral[]));
  const lowered = lowerAggregates({ stratum, aggregating: rules.filter(hasAggregate), plain, catalog, filled });
  const predicates = new Set(stratum.predicates);
  const direct = lowered.aggregations.map(({ relation }) => relation).filter((name) => predicates.has(name));
  const totals = new Map(direct.map((name) => [name, addHelper(catalog, "totals", arities.get(name), name)]));
  const totalsName = (relation: string): string => totals.get(relation) ?? relation;
  const aggregations = new Map(
    lowered.aggregations.map((one) => [totalsName(one.relation), { ...one, relation: totalsName(one.relation) }]),
  );
  const copies = lowered.aggregations
    .filter(({ relation }) => predicates.has(relation))
    .map(({ relation, origin }) => copyRule(origin, totalsName(relation), relation, arities));
  const helpers = catalog.helpers;
  const equalities = new Map(
    rules.filter(({ head }) => head.kind === "equality").map(({ id }) => [equalitiesOf(id), id]),
  );
  for (const name of equalities.keys()) arities.set(name, 2);

  const adapt = (rule: PlanRule, effect: Effect): Effect[] => {
    if (effect.kind === "equate") {
      return [{ kind: "insert", atom: { predicate: equalitiesOf(rule.origin), terms: [effect.left, effect.right] } }];
    }
    if (effect.kind === "contribute") {
      const aggregation = aggregations.get(totalsName(effect.relation)) as Aggregation;
      return [countedOnce(rule, { ...effect, relation: aggregation.relation }, aggregation)];
    }
    const target = targetOf(effect) ?? "";
    return predicates.has(target) || helpers.has(target) ? [effect] : [];
  };
  const readsCandidates = (rule: PlanRule): boolean =>
    ruleReads(rule).some((name) => helpers.get(name)?.role === "candidates");
  const staged = [...lowered.rules, ...copies]
    .map((rule, at) => ({
      ...guarded({ ...rule, effects: rule.effects.flatMap((effect) => adapt(rule, effect)) }, program, stratum),
      isCopy: at >= lowered.rules.length || readsCandidates(rule),
    }))
    .flatMap((rule) => withinDemand(rule, demands.get(rule.origin) ?? []));
  const candidates = new Map(lowered.moves.map(({ from, to }) => [from, to]));
  const inventions = new Map(rules.map(({ id }) => [inventionsOf(id), id]));
  const atoms = staged.flatMap(({ body, guards }) => [...body, ...guards]).filter(isFinal);
  const finals = new Map(atoms.map(({ predicate, finalOf }) => [predicate, finalOf]));
  return { stratum, rules: staged, aggregations, candidates, helpers, equalities, inventions, finals, arities };
}

const equalitiesOf = (rule: number): string => `equal#${rule}`;
const inventionsOf = (rule: number): string => `nulls#${rule}`;

function copyRule(origin: number, from: string, to: string, arities: Map<string, number>): PlanRule {
  const terms = Array.from({ length: arities.get(to) ?? 0 }, (_, column) => variable(`Column#${column}`));
  const effects: Effect[] = [{ kind: "insert", atom: { predicate: to, terms } }];
  return { origin, body: [positive({ predicate: from, terms })], effects };
}

/** The replay shows even finished predicates bit by bit, so it can meet any match twice. */
function countedOnce(rule: PlanRule, effect: Effect & { kind: "contribute" }, aggregation: Aggregation): Effect {
  if (!aggregation.recursive) return effect;
  const ledger = { name: `match ${rule.origin}`, key: [...boundBy(rule.body)].map(variable), implicit: true };
  const inputs = effect.inputs.map((input, at) =>
    input.ledger || ignoresRepeats(aggregation.totals[at].aggregate) ? input : { ...input, ledger },
  );
  return { ...effect, inputs };
}

function guarded(rule: PlanRule, program: CheckedProgram, stratum: Stratum): StageRule {
  const { origin, invention, effects } = rule;
  const guards: PlanLiteral[] = [];
  let body = rule.body.map((literal) => (literal.kind === "not" ? inFinal(literal) : literal));
  if (invention) {
    const terms = [...invention.frontier, ...invention.variables].map(variable);
    guards.push(positive({ predicate: inventionsOf(origin), terms }));
  }
  // `dom(*)` speaks of the body's variables, and guards bind the head's nulls too.
  if (body.some(({ kind }) => kind === "dom")) {
    for (const name of domVariables(body)) {
      guards.push({ kind: "condition", test: { kind: "call", name: "is_not_null", args: [variable(name)] } });
    }
    body = body.filter(({ kind }) => kind !== "dom");
  }
  // What these rules derive depends on where the run stopped, or on the totals that it passed through.
  const isEndless = !invention && program.chase.cyclicRules.has(origin);
  const dependsOnOrder = (predicate: string): boolean =>
    program.relaxedSafety && stratum.improvingColumns.size > 0 && !stratum.improvingColumns.get(predicate)?.length;
  for (const effect of effects) {
    if (effect.kind !== "insert" || !program.predicates.has(effect.atom.predicate)) continue;
    if (isEndless || dependsOnOrder(effect.atom.predicate)) guards.push(inFinal(positive(effect.atom)));
  }
  return { origin, body, guards, effects };
}

/** A copy of the rule for each demand that the run kept it to. Every premise of a fact in demand is in demand too. */
function withinDemand(rule: StageRule, demands: readonly AtomLiteral[]): StageRule[] {
  const matched = boundBy(rule.body.filter(isPositive));
  const fitting = demands.filter(({ terms }) => variablesIn(terms).every((name) => matched.has(name)));
  return fitting.length > 0
    ? fitting.map((demand) => ({ ...rule, guards: [...rule.guards, inFinal(demand)] }))
    : [rule];
}

function inFinal(atom: AtomLiteral): FinalAtom {
  return { ...atom, predicate: `final#${atom.predicate}`, finalOf: atom.predicate };
}

export function isFinal(literal: PlanLiteral): literal is FinalAtom {
  return "finalOf" in literal;
}

/** The rules that have an effect on one of some relations, with only those effects. */
export function writing(rules: readonly StageRule[], isTarget: (relation: string) => boolean): StageRule[] {
  return rules
    .map((rule) => ({ ...rule, effects: rule.effects.filter((effect) => isTarget(targetOf(effect) ?? "")) }))
    .filter(({ effects }) => effects.length > 0);
}

export function positiveReads(rules: readonly PlanRule[]): string[] {
  return distinct(rules.flatMap(({ body }) => body.filter(isPositive).map((atom) => atom.predicate)));
}
